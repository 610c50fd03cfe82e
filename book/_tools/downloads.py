"""A Sphinx extension that makes each chapter's download read well in plain JupyterLab.

JupyterLab knows no MyST. The rendered page has every glued value, number and citation in place,
so the notebook's prose is that page turned back into Markdown, around the chapter's own code.
"""

import re
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from bs4 import BeautifulSoup, Tag
from docutils import nodes
from markdownify import MarkdownConverter
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from sphinx.application import Sphinx

_CELL_CLASS = "notebook-cell-"
_CELL_MARK = re.compile(rf"^[> ]*{_CELL_CLASS}(\d+)$", re.MULTILINE)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", _number_cells)
    app.connect("html-page-context", _offer_notebook, priority=100)  # before the theme's buttons
    app.connect("build-finished", _write_notebooks)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _number_cells(_app: Sphinx, doctree: nodes.document) -> None:
    for node in doctree.findall(nodes.container):
        if node.get("nb_element") == "cell_code":
            node["classes"].append(f"{_CELL_CLASS}{node['cell_index']}")


def _offer_notebook(app: Sphinx, name: str, _: str, context: dict[str, Any], __: object) -> None:
    if "kernelspec" in app.env.metadata.get(name, {}):
        context["ipynb_source"] = f"{name}.ipynb"


def _write_notebooks(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.name != "html":
        return
    for name in app.env.found_docs:
        if "kernelspec" in app.env.metadata[name]:
            page = Path(app.outdir, f"{name}.html").read_text(encoding="utf-8")
            notebook = _plain_notebook(jupytext.read(app.env.doc2path(name)), page)
            nbformat.write(notebook, Path(app.outdir, "_sources", f"{name}.ipynb"))


def _plain_notebook(chapter: nbformat.NotebookNode, page: str) -> Any:
    article = BeautifulSoup(page, "html.parser").select("article.bd-article")[0]
    for decoration in article.select(".headerlink, .toctree-wrapper, .section-number, svg"):
        decoration.decompose()
    for link in article.select("a:not([href^=http])"):  # the other pages do not come along
        link.unwrap()
    converter = _PlainMarkdown(heading_style="atx", bullets="-", table_infer_header=True)
    opening, *rest = _CELL_MARK.split(converter.convert_soup(article))
    prose_after = dict(zip(map(int, rest[::2]), rest[1::2], strict=True))

    cells = [new_markdown_cell(opening.strip())]
    for index, cell in enumerate(chapter.cells):
        if cell.cell_type == "code":
            cells.append(new_code_cell(cell.source))
        if prose := prose_after.get(index, "").strip():
            cells.append(new_markdown_cell(prose))
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    return new_notebook(cells=cells, metadata={"kernelspec": chapter.metadata.kernelspec})


class _PlainMarkdown(MarkdownConverter):
    """markdownify calls `convert_<tag>` with each element and its converted content."""

    def convert_span(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        if "math" not in element.get_attribute_list("class"):
            return text
        tex = " ".join(element.get_text()[2:-2].split())
        if parent_tags & {"td", "th"}:
            tex = tex.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")
        return f"${tex}$"

    def convert_div(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        classes = element.get_attribute_list("class")
        if "math" in classes:
            return _equation(element)
        if "cell" in classes:
            mark = next(name for name in classes if name.startswith(_CELL_CLASS))
            captions = (self.convert(str(caption)) for caption in element.select("figcaption"))
            return "\n\n".join(["", mark, *captions, ""])
        return f"\n\n{text.strip()}\n\n"

    def convert_p(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        if parent_tags & {"td", "th"}:
            return text
        if "admonition-title" in element.get_attribute_list("class"):
            return self.convert_summary(element, text, parent_tags)
        return f"\n\n{text.strip()}\n\n"

    def convert_summary(self, element: Tag, text: str, parent_tags: set[str]) -> str:
        return f"\n\n**{' '.join(text.split())}**\n\n"


def _equation(element: Tag) -> str:
    number = "".join(label.get_text() for label in element.select(".eqno"))
    tex = element.get_text().strip().removeprefix(number).strip()
    tex = tex.removeprefix(r"\[").removesuffix(r"\]").strip()
    tag = rf" \tag{{{number.strip('()')}}}" if number else ""
    return f"\n\n$$\n{tex}{tag}\n$$\n\n"
