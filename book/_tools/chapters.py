"""Find and read the pages of the book that are notebooks."""

from pathlib import Path

import jupytext
from nbformat import NotebookNode

BOOK = Path(__file__).resolve().parents[1]


def find_chapters(names: list[str] | None = None, folder: Path = BOOK) -> list[Path]:
    """Return the named chapters, or all: the Markdown files that have code cells."""
    chapters = {
        path.stem: path
        for path in sorted(folder.glob("*.md"))
        if "{code-cell}" in path.read_text(encoding="utf-8")
    }
    for name in names or []:
        if name not in chapters:
            raise SystemExit(f"CHAPTER must be among {', '.join(chapters)}; got {name!r}")
    return [chapters[name] for name in names or chapters]


def code_cells(path: Path) -> list[NotebookNode]:
    """Return the code cells of a chapter, or of its reference."""
    return [cell for cell in jupytext.read(path).cells if cell.cell_type == "code"]
