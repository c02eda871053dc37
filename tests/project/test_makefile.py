"""When the Makefile installs, with a stand-in for Python that only notes what it is asked."""

import os
import shutil
import subprocess

import pytest
from paths import ROOT

pytestmark = pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make")

# As in a real environment, the programs hold the path that they were made at.
PYTHON = """#!/bin/sh
case "$2" in
venv)
    mkdir -p .venv/bin && cp "$0" .venv/bin/python
    home="$(pwd -P)/.venv"
    printf '#!/bin/sh\\nls "%s" >/dev/null && echo "pip 1 from %s/lib"' "$home" "$home" \\
        >.venv/bin/pip
    printf '#!/bin/sh\\necho "built by %s"' "$home" >.venv/bin/jupyter-book
    chmod +x .venv/bin/* ;;
pip) echo installing; test ! -e offline ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    (python := tmp_path / "python").write_text(PYTHON)
    python.chmod(0o755)

    def make(folder):
        command = ["make", "--silent", "book", f"PYTHON={python}"]
        environment = {"PATH": os.environ["PATH"]}
        return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)

    return make


@pytest.fixture
def checkout(tmp_path):
    (folder := tmp_path.resolve() / "Ada's book").mkdir()
    shutil.copy(ROOT / "Makefile", folder)
    for name in ("requirements.txt", "pyproject.toml"):
        (folder / name).touch()
    return folder


@pytest.mark.parametrize("installed", [True, False], ids=["installed", "cut short"])
@pytest.mark.parametrize("relocate", [shutil.move, shutil.copytree])
def test_a_moved_or_copied_checkout_installs_again_once(checkout, make, relocate, installed):
    if not installed:
        (checkout / "offline").touch()
    assert (make(checkout).returncode == 0) == installed
    (checkout / "offline").unlink(missing_ok=True)
    relocate(checkout, elsewhere := checkout.with_name("elsewhere"))
    first, second = make(elsewhere).stdout, make(elsewhere).stdout
    assert "installing" in first and f"built by {elsewhere}/.venv" in first
    assert "installing" not in second and f"built by {elsewhere}/.venv" in second


def test_a_new_requirement_keeps_what_the_reader_installed(checkout, make):
    make(checkout)
    (checkout / ".venv/theirs").touch()
    os.utime(checkout / ".venv/.installed", (0, 0))
    assert "installing" in make(checkout).stdout
    assert (checkout / ".venv/theirs").exists()
