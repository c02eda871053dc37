"""The package as a reader gets it: installed in a clean environment, far from the checkout.

Two environments serve every route. One has the oldest Python found, each dependency at its lower
bound, and the package from git. The other has the newest of everything, and the site's wheel.
"""

import base64
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from paths import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
UV = (sys.executable, "-m", "uv", "--no-python-downloads")
CHAPTER = "04-l2-bst"
RUN_NOTEBOOK = """
import json, sys
for cell in json.load(open(sys.argv[1], encoding="utf-8"))["cells"]:
    if cell["cell_type"] == "code":
        exec("".join(cell["source"]))
"""
# Between them these use every dependency.
QUICK_TESTS = ["circuits", "classifier", "datasets", "estimators", "explorer", "jit", "released"]
TEST_TOOLS = ["hypothesis", "pytest", "qiskit-aer", "qiskit-qasm3-import"]

pytestmark = pytest.mark.skipif(
    os.environ.get("QFFNN_TEST_INSTALL") != "1",
    reason="installs every dependency afresh, which takes minutes: set QFFNN_TEST_INSTALL=1",
)


def run(*command, cwd, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment |= {"PYTHONUTF8": "1"} | variables
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def pythons():
    """Every supported release of Python on PATH or in pyenv, oldest first."""
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    on_path = [shutil.which(f"python3.{minor}") for minor in range(11, 30)]
    found = {sys.version_info[:2]: sys.executable}
    for python in [*sorted(pyenv.glob("versions/3.*/bin/python")), *filter(None, on_path)]:
        answer = subprocess.run([python, "--version"], capture_output=True, text=True).stdout
        if (release := re.fullmatch(r"Python 3\.(\d+)\.\d+\s*", answer)) and int(release[1]) >= 11:
            found.setdefault((3, int(release[1])), python)
    return [found[version] for version in sorted(found)]


class Environment:
    def __init__(self, python, home):
        self.home = home
        run(*UV, "venv", "--python", python, "env", cwd=home)
        self.scripts = home / "env" / ("Scripts" if os.name == "nt" else "bin")

    def install(self, *arguments):
        run(*UV, "pip", "install", "--python", "env", *arguments, cwd=self.home)

    def run(self, program, *arguments, **variables):
        return run(self.scripts / program, *arguments, cwd=self.home, **variables)

    def versions(self):
        listed = run(*UV, "pip", "freeze", "--python", "env", cwd=self.home).stdout
        return dict(re.findall(r"(?m)^(\S+)==(\S+)$", listed))

    def passes_tests(self, *names):
        self.install(*TEST_TOOLS)
        files = [next(ROOT.glob(f"tests/*/test_{name}.py")) for name in names]
        self.run("python", "-m", "pytest", "-q", "--tb=short", "-p", "no:cacheprovider", *files)


def accuracies(table, source):
    """The first two rows of a printed table that belong to `source`."""
    rows = re.findall(rf" {source} (.*)", table)[:2]
    return [float(number) for row in rows for number in re.findall(r"[\d.]+", row)]


def git_address(checkout, folder):
    """A repository of the checkout's last commit. No installer can fetch from a shallow clone."""
    run("git", "archive", "--output", folder / "head.zip", "HEAD", cwd=checkout)
    shutil.unpack_archive(folder / "head.zip", repository := folder / "repository")
    nobody = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "--force", "."], [*nobody, "commit", "--message", "Copy"]):
        run("git", *command, cwd=repository)
    return f"git+{repository.as_uri()}"


@pytest.fixture(scope="module")
def oldest(tmp_path_factory):
    environment = Environment(pythons()[0], tmp_path_factory.mktemp("oldest"))
    extras = ["--extra", "aer", "--extra", "dask", "--extra", "lab"]
    environment.install("--resolution", "lowest-direct", "-r", ROOT / "pyproject.toml", *extras)
    environment.install(git_address(ROOT, environment.home))
    return environment


@pytest.fixture(scope="module")
def newest(tmp_path_factory):
    """Follow the two links and the command on a chapter's page, as a reader of the HTML would."""
    from bs4 import BeautifulSoup

    environment = Environment(pythons()[-1], tmp_path_factory.mktemp("newest"))
    site = tmp_path_factory.mktemp("site")
    (site / "conf.py").write_text(
        f"import sys; sys.path.append({str(ROOT / 'book' / '_ext')!r})\n"
        "extensions, nb_execution_mode = ['myst_nb', 'downloads'], 'off'\n"
        f"root_doc, include_patterns = 'book/{CHAPTER}', ['book/{CHAPTER}.ipynb']\n"
    )
    run(sys.executable, "-m", "sphinx", "-c", site, ROOT, site / "html", cwd=site)
    page = site / "html" / "book" / f"{CHAPTER}.html"
    offer = BeautifulSoup(page.read_bytes(), "html.parser").find(class_="notebook-download")
    notebook, wheel = offer.find_all("a")
    content = base64.b64decode(notebook["href"].partition(",")[2])
    (environment.home / notebook["download"]).write_bytes(content)
    shutil.copy(page.parent / wheel["href"], environment.home)
    command = shlex.split(offer.code.text)
    # uv fetches the dependencies many times faster, and leaves the package itself to pip.
    environment.install("pip", *command[2:])
    run(*UV, "pip", "uninstall", "--python", "env", "qffnn", cwd=environment.home)
    environment.run(*command)
    return environment


@pytest.mark.xdist_group("oldest")
class TestOldest:
    def test_every_dependency_is_at_its_lower_bound(self, oldest):
        from packaging.version import Version

        installed = oldest.versions()
        bounds = dict(re.findall(r"([\w-]+)>=([\d.]+)", " ".join(PROJECT["dependencies"])))
        assert len(bounds) > 10
        assert {
            n: installed[n] for n in bounds if Version(installed[n]) != Version(bounds[n])
        } == {}

    def test_the_quick_tests_pass(self, oldest):
        oldest.passes_tests(*QUICK_TESTS, "sweep_backends")

    def test_the_chapters_are_written_and_one_runs(self, oldest):
        oldest.run("qffnn", "chapters", "mine")
        written = {path.name for path in (oldest.home / "mine").glob("*.ipynb")}
        assert written == {path.name for path in (ROOT / "book").glob("*.ipynb")}
        oldest.run("python", "-c", RUN_NOTEBOOK, f"mine/{CHAPTER}.ipynb")

    def test_iris_is_reproduced(self, oldest):
        iris = oldest.run("qffnn", "reproduce", "iris")
        assert "Runs" in iris.stderr
        assert len(accuracies(iris.stdout, "ours")) == 7
        assert min(accuracies(iris.stdout, "ours")) >= 27.5


@pytest.mark.xdist_group("newest")
class TestNewest:
    def test_the_downloaded_chapter_runs_without_the_books_tools(self, newest):
        assert not {"jupyter-book", "sphinx", "dask"} & set(newest.versions())
        newest.run("jupyter-execute", f"{CHAPTER}.ipynb", JUPYTER_DATA_DIR=str(newest.home))

    def test_the_quick_tests_pass(self, newest):
        newest.passes_tests(*QUICK_TESTS)

    def test_mnist_is_fetched_by_uv_and_reproduced(self, newest):
        mnist = newest.run(
            "qffnn",
            "reproduce",
            "mnist",
            QFFNN_CACHE="cache",
            UV=pytest.importorskip("uv").find_uv_bin(),
        ).stdout
        assert len(accuracies(mnist, "ours")) == 7
        assert accuracies(mnist, "ours") == pytest.approx(accuracies(mnist, "paper"), abs=1)


def test_the_git_route_works_from_a_shallow_detached_checkout_as_on_github(tmp_path):
    run("git", "clone", "--depth=1", ROOT.as_uri(), "shallow", cwd=tmp_path)
    run("git", "checkout", "--detach", cwd=tmp_path / "shallow")
    options = ["--python", sys.executable, "--no-deps", "--no-build-isolation", "--target", "site"]
    run(*UV, "pip", "install", *options, git_address(tmp_path / "shallow", tmp_path), cwd=tmp_path)
    assert (tmp_path / "site/qffnn/classifier.py").exists()


def test_the_source_archive_builds_a_whole_wheel(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = set(wheel.namelist())
    assert {
        path.relative_to(ROOT / "src").as_posix() for path in ROOT.glob("src/**/*.py")
    } <= packed
    assert {f"qffnn/book/{path.name}" for path in ROOT.glob("book/*.ipynb")} <= packed


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize(
    "platform", ["x86_64-pc-windows-msvc", "x86_64-apple-darwin", "aarch64-apple-darwin"]
)
def test_other_systems_need_no_compiler(platform, python):
    """The versions that an installer picks all have wheels. They are resolved here, not run."""
    extras = [f"--extra={extra}" for extra in ("aer", "book", "dask", "ibm", "lab")]
    target = [f"--python-platform={platform}", f"--python-version={python}"]
    resolve = [*UV, "pip", "compile", "--no-header", "--no-annotate", *target]
    picked = run(*resolve, *extras, "pyproject.toml", cwd=ROOT).stdout
    assert "numba==" in picked
    assert (
        run(*resolve, *extras, "--only-binary=:all:", "pyproject.toml", cwd=ROOT).stdout == picked
    )
