"""Real pip installs into new environments, which borrow the third-party packages of the one that runs the tests."""

import csv
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import doabench

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the environments are laid out for POSIX")

PACKAGES = {"doabench": "doabench", "doabench_conf": "conf", "doabench_plugins": "plugins/doabench_plugins"}
NOT_SOURCE = shutil.ignore_patterns(".git", ".venv", "__pycache__", "*.egg-info", ".*_cache", "build", "runs")
TINY = ("trials=4", "workers=1")


def call(*words, cwd):
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "PYTHONPATH"))}
    variables |= {"PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    done = subprocess.run([str(word) for word in words], cwd=cwd, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Environment:
    def __init__(self, folder, borrowed):
        venv.create(folder / "venv", symlinks=True)
        self.bin = folder / "venv" / "bin"
        (self.site,) = folder.glob("venv/lib/*/site-packages")
        (self.site / "borrowed.pth").write_text(f"{borrowed}\n")
        self.work = folder / "work"
        self.work.mkdir()

    def __call__(self, program, *words):
        return call(self.bin / program, *words, cwd=self.work)

    def pip(self, *words):
        return self("python", "-m", "pip", *words, "--no-build-isolation", "--no-cache-dir")


@pytest.fixture(scope="module")
def borrowed(tmp_path_factory):
    """Links to everything installed here but doabench, and a setuptools that is new enough to build it."""
    folder = tmp_path_factory.mktemp("borrowed") / "site-packages"
    call(sys.executable, "-m", "pip", "install", "--target", folder, "setuptools>=77", cwd=folder.parent)
    for site in {sysconfig.get_path("purelib"), sysconfig.get_path("platlib")}:
        for entry in Path(site).iterdir():
            is_wanted = "doabench" not in entry.name and not entry.name.startswith("setuptools")
            if is_wanted and not (folder / entry.name).exists():
                (folder / entry.name).symlink_to(entry)
    return folder


@pytest.fixture(scope="module")
def source(repository, tmp_path_factory):
    """A committed copy of the working tree, so that no build writes into the checkout."""
    copy = tmp_path_factory.mktemp("source") / "doabench"
    shutil.copytree(repository, copy, ignore=NOT_SOURCE)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "Copy")):
        call("git", *command, cwd=copy)
    return copy


@pytest.fixture(scope="module")
def from_wheel(source, borrowed, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("wheel"), borrowed)
    environment.pip("wheel", "--no-deps", "--wheel-dir", "dist", source)
    environment.pip("install", "--no-index", *environment.work.glob("dist/*.whl"))
    return environment


@pytest.fixture(scope="module")
def from_git(source, borrowed, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("git"), borrowed)
    environment.pip("install", "--no-index", f"git+{source.as_uri()}")
    return environment


@pytest.fixture(params=["from_wheel", "from_git"])
def installed(request):
    return request.getfixturevalue(request.param)


def test_the_packages_come_from_the_install(installed):
    script = f"import importlib; [print(importlib.import_module(name).__file__) for name in {list(PACKAGES)}]"
    files = [Path(line) for line in installed("python", "-c", script).splitlines()]
    assert files == [installed.site / name / "__init__.py" for name in PACKAGES]


def test_every_source_and_data_file_arrives(installed, source):
    def files(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.*") if "__pycache__" not in path.parts}

    expected = {name: files(source / folder) for name, folder in PACKAGES.items()}
    assert {name: files(installed.site / name) for name in PACKAGES} == expected
    assert {path.suffix for paths in expected.values() for path in paths} >= {".yaml", ".jinja", ".css", ".js"}


def test_the_wheel_runs_a_sweep_to_a_leaderboard_and_a_figure(from_wheel):
    table = from_wheel("doabench", "run", "estimators=[bartlett]", "scenario.snr_db=10,20", *TINY, "output=sweep")
    assert "bartlett" in table
    results = doabench.load(from_wheel.work / "sweep")
    assert results.estimate_deg.shape == (2, 1, 4, 2)
    assert abs(results.estimate_deg - results.doa_deg).isel(source=1).max() < 2
    assert list(from_wheel.work.glob("sweep/**/*.png"))


def test_the_git_install_scaffolds_a_package_that_installs_passes_its_test_and_runs(from_git):
    printed = from_git("doabench", "new", "estimator", "my_method", "--package")
    install, test, check, _ = (shlex.split(line) for line in printed.partition("Next:\n")[2].splitlines())
    from_git(*install, "--no-build-isolation", "--no-index")
    assert "1 passed" in from_git(*test)
    assert "my_method (doabench-my-method)" in from_git(*check)
    from_git("doabench", "run", "estimators=[my_method]", "scenario.snr_db=20", *TINY, "output=mine", "figures=[]")
    (row,) = csv.DictReader((from_git.work / "mine" / "leaderboard.csv").read_text().splitlines())
    assert (row["estimator"], float(row["failure_rate"])) == ("my_method", 0)


def test_the_doa_py_example_installs_passes_its_tests_and_runs(from_wheel, source):
    example = source / "examples" / "doabench-doa-py"
    from_wheel.pip("install", example)  # fetches doa-py, unless it can be borrowed
    shutil.copytree(example / "tests", from_wheel.work / "example_tests")
    assert "3 passed" in from_wheel("python", "-m", "pytest", "example_tests")
    estimators = "estimators=[doa_py_root_music,doa_py_esprit]"
    from_wheel("doabench", "run", estimators, "scenario.snr_db=20", *TINY, "output=wrapped", "figures=[]")
    results = doabench.load(from_wheel.work / "wrapped")
    assert (results.status == 0).all()
    assert (abs(results.estimate_deg - results.doa_deg) < 10 * results.crb_deg2**0.5).all()
