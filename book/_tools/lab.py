"""Start JupyterLab so that a chapter's .md opens as a notebook, and saving writes only the .md."""

import sys
from pathlib import Path

from jupyterlab.labapp import LabApp

from chapters import BOOK, find_chapters

if __name__ == "__main__":
    # An edit to a reference would be lost at the next refresh, so the file list leaves them out.
    hidden = ["_*", *(chapter.with_suffix(".ipynb").name for chapter in find_chapters())]
    LabApp.launch_instance(
        [
            f"--ServerApp.root_dir={BOOK}",
            "--LabApp.default_url=/lab/tree/index.md",
            f"--LabApp.app_settings_dir={Path(__file__).resolve().with_name('lab_settings')}",
            "--LabApp.extension_manager=readonly",
            *(f"--ContentsManager.hide_globs={pattern}" for pattern in hidden),
            *sys.argv[1:],
        ]
    )
