"""Fit nbval to the book, and share what the site's tests need."""

import os
from pathlib import Path

import pytest
from nbval.plugin import IPyNbFile

from references import EXPLORER_HTML


def pytest_collectstart(collector):
    if isinstance(collector, IPyNbFile):
        collector.sanitize_patterns[EXPLORER_HTML] = ""


@pytest.fixture(scope="session")
def unavailable():
    """Skip for want of something, except where the run has promised to provide everything."""
    return pytest.fail if os.environ.get("WPT_NO_SKIPS") else pytest.skip


@pytest.fixture(scope="session")
def site(unavailable):
    folder = Path(__file__).parent / "_build" / "html"
    if not (folder / "index.html").exists():
        unavailable("The book is not built. Run: make book")
    return folder
