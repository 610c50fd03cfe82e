import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]

USE_WPT = """
import importlib.util, json, pathlib, wpt
print(json.dumps({
    "value": float(wpt.solve([[1e-3], [5e-4]], 5).value),
    "typed": pathlib.Path(wpt.__file__).with_name("py.typed").exists(),
    "file": wpt.__file__,
    "extras": [name for name in ("matplotlib", "ipywidgets", "sphinx", "h5py", "openpyxl")
               if importlib.util.find_spec(name)],
}))
"""


def run(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def requirements(extra):
    """Yield what `pip install .[extra]` asks for."""
    yield from map(Requirement, PROJECT["dependencies"])
    for requirement in map(Requirement, PROJECT["optional-dependencies"][extra]):
        if requirement.name == "wpt":
            for inner in requirement.extras:
                yield from requirements(inner)
        else:
            yield requirement


def test_environment_yml_matches_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    pip["pip"].remove("-e .")
    besides = ["python" + PROJECT["requires-python"], "pip", "nbval"]
    expected = {*requirements("site"), *map(Requirement, besides)}
    assert set(map(Requirement, conda + pip["pip"])) == expected


def test_constraints_pin_every_requirement_by_name_and_version():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    for requirement in requirements("dev"):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_import_loads_no_heavy_library():
    loaded = run(sys.executable, "-c", "import sys, wpt; print(*sys.modules)").split()
    assert not {"cvxpy", "matplotlib", "ipywidgets"} & set(loaded)


@pytest.fixture
def source(tmp_path):
    """A copy to build from, which keeps build products out of the checkout."""
    copy = tmp_path / "source"
    shutil.copytree(ROOT / "wpt", copy / "wpt", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def bare_environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    yield folder
    shutil.rmtree(folder)


def wheel(source):
    run(sys.executable, "-m", "build", cwd=source)
    return next(source.glob("dist/*.whl"))


def git_url(source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *identity, "commit", "--no-gpg-sign", "-m", "Add wpt", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_installs_and_runs_outside_the_checkout(package, source, bare_environment):
    python = bare_environment / "bin" / "python"
    pip = [python, "-m", "pip"]
    constraints = ROOT / "constraints.txt"
    run(*pip, "uninstall", "--yes", "wpt", cwd=bare_environment)
    run(*pip, "install", "--no-compile", "-c", constraints, package(source), cwd=bare_environment)
    result = json.loads(run(python, "-I", "-c", USE_WPT, cwd=bare_environment))
    assert result["value"] == pytest.approx(8.38894386e-07, rel=1e-5, abs=0)
    assert Path(result["file"]).is_relative_to(bare_environment)
    assert result["typed"]
    assert result["extras"] == []
