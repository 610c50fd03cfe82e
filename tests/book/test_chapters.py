"""Rules that every chapter's source follows."""

import jupytext
import pytest
import yaml

from chapters import BOOK, code_cells, find_chapters
from references import why_not_current

each_chapter = pytest.mark.parametrize("chapter", find_chapters(), ids=lambda path: path.stem)


def test_every_page_is_in_the_contents_and_every_reference_has_a_chapter():
    toc = yaml.safe_load((BOOK.parent / "_toc.yml").read_text(encoding="utf-8"))
    listed = {toc["root"], *(page["file"] for part in toc["parts"] for page in part["chapters"])}
    assert listed == {f"book/{page.stem}" for page in BOOK.glob("*.md")}
    assert {path.with_suffix(".md") for path in BOOK.glob("*.ipynb")} == set(find_chapters())


@each_chapter
def test_reference_is_current(chapter):
    problem = why_not_current(chapter)
    assert problem is None, problem


@each_chapter
def test_nbval_compares_every_cell_and_figure(chapter):
    for cell in code_cells(chapter.with_suffix(".ipynb")):
        switches = (cell.source + str(cell.metadata)).lower().replace("-", "_")
        assert "nbval_" not in switches and "skip_execution" not in switches
        assert "<Figure size" not in str(cell.outputs), "call wpt.notebook.setup() first"


@each_chapter
def test_jupyterlab_would_not_write_to_the_reference(chapter):
    settings = jupytext.read(chapter).metadata.get("jupytext", {})
    assert "ipynb" not in settings.get("formats", ""), "remove `formats` from the header"
