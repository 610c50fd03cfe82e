"""A chapter in real JupyterLab, started as `make lab` starts it."""

import json
import os
import shutil
import subprocess
import sys
import time

import jupytext
import pytest
from playwright.sync_api import expect

from chapters import BOOK
from references import why_not_current

PATIENCE_MS = 120_000
KERNEL_IS_IDLE = """() => {
  const kernel = window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
  return kernel?.connectionStatus === "connected" && kernel.status === "idle";
}"""


@pytest.fixture
def book(tmp_path):
    return shutil.copytree(BOOK, tmp_path / "book")


@pytest.fixture
def lab(browser, book, tmp_path):
    """A page with JupyterLab open on a copy of the book."""
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"]
    environment = {**os.environ, **{name: str(tmp_path / name) for name in folders}}
    options = ["--no-browser", "--allow-root", "--expose-app-in-browser", "--ip=127.0.0.1"]
    server = subprocess.Popen([sys.executable, book / "_tools/lab.py", *options], env=environment)
    page = browser.new_page(viewport={"width": 1280, "height": 1000})
    page.set_default_timeout(PATIENCE_MS)
    try:
        page.goto(address_of(server, tmp_path / "JUPYTER_RUNTIME_DIR"))
        yield page
    finally:
        page.close()
        server.terminate()
        server.wait()


def address_of(server, runtime):
    for _ in range(PATIENCE_MS // 100):
        assert server.poll() is None, "JupyterLab stopped"
        # The server writes this file after the one that holds its address.
        if any(runtime.glob("jpserver-*-open.html")):
            details = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            return f"{details['url']}?token={details['token']}"
        time.sleep(0.1)
    pytest.fail("JupyterLab did not start")


def command(lab, name):
    lab.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)


def test_chapter_runs_redraws_and_saves(lab, book):
    chapter, reference = book / "lemma-1.md", book / "lemma-1.ipynb"
    cells_before, reference_before = jupytext.read(chapter).cells, reference.read_bytes()

    lab.wait_for_function(KERNEL_IS_IDLE)
    assert lab.evaluate("jupyterapp.shell.currentWidget.context.path") == "index.md"
    files = lab.locator(".jp-DirListing-itemText")
    files.get_by_text(chapter.name, exact=True).dblclick()
    assert reference.name not in files.all_inner_texts()
    lab.wait_for_function("jupyterapp.shell.currentWidget.context?.path === 'lemma-1.md'")
    lab.wait_for_function(KERNEL_IS_IDLE)

    command(lab, "notebook:run-all-cells")
    cells = lab.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert all(cell["execution_count"] for cell in code)
    assert not [out for cell in code for out in cell["outputs"] if out["output_type"] == "error"]

    # JupyterLab draws only the cells in view.
    explorer = next(index for index, cell in enumerate(cells) if "wpt-explorer" in str(cell))
    lab.evaluate("i => jupyterapp.shell.currentWidget.content.scrollToItem(i, 'end')", explorer)
    picture, handle = lab.locator("img.widget-image").first, lab.locator(".noUi-handle").first
    first_picture = picture.screenshot()
    first_source = picture.get_attribute("src")
    at_the_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.press("ArrowLeft" if at_the_end else "ArrowRight")
    expect(picture).not_to_have_attribute("src", first_source, timeout=PATIENCE_MS)
    picture.evaluate("image => image.decode()")
    redrawn = picture.screenshot() != first_picture
    assert redrawn

    lab.evaluate("""() => {
      const cell = jupyterapp.shell.currentWidget.model.cells.get(0).sharedModel;
      cell.setSource(cell.getSource() + " An edit.");
    }""")
    with lab.expect_response(lambda r: r.request.method == "PUT" and chapter.name in r.url):
        command(lab, "docmanager:save")
    cells_before[0].source += " An edit."
    saved = [(cell.source, cell.metadata) for cell in jupytext.read(chapter).cells]
    assert saved == [(cell.source, cell.metadata) for cell in cells_before]
    assert reference.read_bytes() == reference_before
    assert why_not_current(chapter) is None
