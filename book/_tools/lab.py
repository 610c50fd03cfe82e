"""Start JupyterLab so that a chapter's .md opens as a notebook, and saving writes only the .md."""

import sys
from pathlib import Path

from jupyterlab.labapp import LabApp
from traitlets.config import Config

from chapters import BOOK, find_chapters

if __name__ == "__main__":
    config = Config()
    config.ServerApp.root_dir = str(BOOK)
    config.LabApp.default_url = "/lab/tree/index.md"
    config.LabApp.app_settings_dir = str(Path(__file__).with_name("lab_settings"))
    config.LabApp.news_url = None
    config.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
    # An edit to a reference would be lost at the next refresh, so the file list leaves them out.
    references = [chapter.with_suffix(".ipynb").name for chapter in find_chapters()]
    config.ContentsManager.hide_globs = ["_*", *references]
    LabApp.launch_instance(sys.argv[1:], config=config)
