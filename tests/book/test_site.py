"""What the built pages and their downloads hold."""

import importlib
import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient

from chapters import code_cells, find_chapters

CHAPTERS = find_chapters()
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)


def page(site, name):
    return BeautifulSoup((site / "book" / f"{name}.html").read_bytes(), "html.parser")


def download(site, name):
    (link,) = page(site, name).select(".dropdown-download-buttons a[href$='.ipynb']")
    return nbformat.read(site / "book" / link["href"], as_version=4)


@each_chapter
def test_page_and_its_pictures_stay_under_two_megabytes(site, chapter):
    sources = {image["src"] for image in page(site, chapter.stem).select("article img")}
    files = [f"{chapter.stem}.html", *(src for src in sources if not src.startswith("data:"))]
    assert sum((site / "book" / file).stat().st_size for file in files) < 2e6


@each_chapter
def test_every_figure_has_a_caption_and_alt_text(site, chapter):
    for image in page(site, chapter.stem).select("article img"):
        alt = image.get("alt", "")
        assert alt.strip() and not alt.endswith(".png"), "Sphinx's default alt is the file name"
        figure = image.find_parent("figure")
        assert figure and figure.select(".caption-text"), f"no caption for: {alt}"


@pytest.mark.parametrize("name", [path.stem for path in CHAPTERS if path.stem != "index"])
def test_chapter_has_exercises_with_folded_executed_solutions(site, name):
    article = page(site, name).article
    assert len(article.select(".exercise")) == len(article.select(".solution.dropdown")) > 0
    assert article.select(".solution .cell_output")


@pytest.mark.parametrize("name", ["rectenna", "lemma-1", "proposition-1", "algorithm-1", "region"])
def test_chapter_has_its_explorer(site, name):
    assert page(site, name).select(".wpt-explorer")


@each_chapter
def test_download_has_the_code_and_prose_free_of_myst(site, chapter):
    cells = download(site, chapter.stem).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    assert code == [cell.source for cell in code_cells(chapter)]
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert prose.startswith("# ")
    assert not re.findall(r"\{[a-z:-]+\}`|```\{|:::|notebook-cell-", prose)
    article = page(site, chapter.stem).article
    for value in article.select(".pasted-text"):
        assert value.find_parent(class_="cell_output") or value.text in prose.replace("\\", "")
    for number in article.select(".eqno"):
        assert rf"\tag{{{number.text.strip('()#')}}}" in prose


def test_download_runs_on_its_own(site, tmp_path):
    notebook = download(site, "rectenna")
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.parametrize("module", ["wpt", "wpt.plots", "wpt.widgets", "wpt.notebook"])
def test_api_page_misses_no_public_name(site, module):
    documented = {signature.get("id") for signature in page(site, "api").select("dt.sig")}
    public = {f"{module}.{name}" for name in importlib.import_module(module).__all__}
    assert public - documented == set()
