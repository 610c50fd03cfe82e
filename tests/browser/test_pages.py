"""The built site in a real browser, from files and from a server."""

import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from chapters import BOOK

PAGES = sorted(path.stem for path in BOOK.glob("*.md"))
WITH_EXPLORERS = [name for name in PAGES if "explore(" in (BOOK / f"{name}.md").read_text("utf-8")]
PHONE = {"width": 390, "height": 844}
# Jupyter Book emits this declaration twice, to no effect.
HARMLESS_ERROR = "'THEBE_JS_URL' has already been declared"

UNFOLD_EVERYTHING = """() => {
  document.querySelectorAll("article details").forEach(box => box.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(box => box.classList.remove("toggle-hidden"));
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        """Leave reporting to the tests."""


@pytest.fixture(scope="module", params=["file", "server"])
def root(request, site):
    if request.param == "file":
        yield site.as_uri()
        return
    handler = functools.partial(QuietHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def page(browser, root):
    """A phone's page. An outside request, a missing file or a script error fails its test."""
    page = browser.new_page(viewport=PHONE, color_scheme="dark")
    problems = []

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    def note_failure(request):
        if request.failure != "net::ERR_ABORTED":  # as when a link is followed
            problems.append(f"failed: {request.url}")

    page.route(lambda url: not url.startswith(root), refuse)
    page.on("requestfailed", note_failure)
    page.on("response", lambda reply: reply.status < 400 or problems.append(f"404: {reply.url}"))
    page.on("pageerror", lambda error: problems.append(error.message))
    yield page
    page.close()
    assert [problem for problem in problems if HARMLESS_ERROR not in problem] == []


@pytest.mark.parametrize("name", PAGES)
def test_page_is_whole_and_fits_a_phone(page, root, name):
    page.goto(f"{root}/book/{name}.html")
    page.evaluate("async () => { await window.MathJax?.startup.promise }")
    page.evaluate(UNFOLD_EVERYTHING)
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    # MathJax marks an unknown macro only by its colour.
    broken = page.locator("mjx-merror, mjx-mtext[style*='red']")
    assert broken.evaluate_all("errors => errors.map(e => e.closest('.math').textContent)") == []
    prose = page.locator("article p:not(:has(code))").all_text_contents()
    assert [text for text in prose if "$" in text] == []
    assert page.evaluate("[...document.images].filter(i => !i.naturalWidth).map(i => i.alt)") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(site, name):
    file = site / "book" / f"{name}.html"
    for link in BeautifulSoup(file.read_bytes(), "html.parser").select("a[href]"):
        address = urlsplit(link["href"])
        if not address.scheme:
            target = file.parent / unquote(address.path) if address.path else file
            assert target.is_file(), link
            anchor = f'id="{unquote(address.fragment)}"'
            assert not address.fragment or anchor in target.read_text(encoding="utf-8"), link


@pytest.mark.parametrize("name", WITH_EXPLORERS)
def test_every_slider_changes_its_picture_from_the_keyboard(page, root, name):
    page.goto(f"{root}/book/{name}.html")
    page.evaluate(UNFOLD_EVERYTHING)
    controls = page.locator(".wpt-explorer label").all()
    assert controls
    for control in controls:
        slider, picture = control.get_by_role("slider"), control.locator("..").locator("img")
        first_picture, first_text = picture.get_attribute("src"), control.inner_text()
        there, back = "ArrowRight", "ArrowLeft"
        if slider.input_value() == slider.get_attribute("max"):
            there, back = back, there
        slider.press(there)
        picture.evaluate("image => image.decode()")
        changed = picture.get_attribute("src") != first_picture
        assert changed and control.inner_text() != first_text, first_text
        expect(control.locator("output")).to_have_text(slider.get_attribute("aria-valuetext"))
        slider.press(back)
        restored = picture.get_attribute("src") == first_picture
        assert restored, first_text


def test_root_leads_to_the_front_page_and_its_menu_to_a_chapter(page, root):
    page.goto(f"{root}/index.html")
    page.wait_for_url(f"{root}/book/index.html")
    page.locator(".primary-toggle:visible").click()
    page.locator(".bd-docs-nav a[href='rectenna.html']:visible").click()
    expect(page.locator("article h1")).to_contain_text("ectenna")


def test_solution_unfolds(page, root):
    page.goto(f"{root}/book/rectenna.html")
    solution = page.locator(".solution").first
    folded = solution.bounding_box()["height"]
    solution.locator(".toggle-button").first.click()
    page.wait_for_function(
        "folded => document.querySelector('.solution').offsetHeight > 2 * folded", arg=folded
    )
    expect(solution.locator(".cell_output").first).to_be_visible()


def test_search_finds_a_chapter(page, root):
    page.goto(f"{root}/search.html?q=rectenna")
    expect(page.locator("#search-results a[href*='rectenna.html']").first).to_be_visible(
        timeout=30_000
    )
