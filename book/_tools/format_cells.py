"""Run ruff's import sorter and formatter on the chapters' code cells, leaving the prose alone."""

import subprocess
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_notebook

from chapters import code_cells, find_chapters


def format_cells(chapter: Path) -> None:
    """Rewrite the code cells of `chapter` in place."""
    cells = code_cells(chapter)
    notebook = nbformat.writes(new_notebook(cells=cells))
    for command in (["check", "--select=I,F401", "--fix-only"], ["format"]):
        notebook = subprocess.run(
            [sys.executable, "-m", "ruff", *command, "--quiet", "--stdin-filename=chapter.ipynb"],
            input=notebook,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            check=True,
        ).stdout
    text = chapter.read_text(encoding="utf-8")
    for old, new in zip(cells, nbformat.reads(notebook, as_version=4).cells, strict=True):
        text = text.replace(f"\n{old.source}\n```", f"\n{new.source}\n```")
    chapter.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    for path in find_chapters(sys.argv[1:]):
        format_cells(path)
