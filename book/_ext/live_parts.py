"""Fetch Pyodide, NumPy and CodeMirror, pinned by hash, and keep them for the next build."""

import base64
import json
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from filelock import FileLock

from qffnn._runtime.code_version import digest

SOURCES = Path(__file__).parents[1] / "_live"
PINS = ("package.json", "package-lock.json", "numpy.txt", "precompile.js")
PYODIDE_FILES = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
# What the Pyodide of package.json runs.
PLATFORM = ["--python-version", "3.14", "--platform", "pyemscripten_2026_0_wasm32"]
SECONDS_TO_FETCH = 600


class MissingParts(Exception):
    """Says what is missing, and how to get it, in one line."""


def fetched(store: Path) -> Path:
    """A folder with `node_modules`, the runtime as `python.js`, and `licences.txt`."""
    npm = shutil.which("npm")
    if npm is None or shutil.which("node") is None:
        raise MissingParts("npm was not found. Install Node.js, which brings it, and build again")
    pins = [(SOURCES / name).read_bytes() for name in PINS]
    folder = store / digest([pins, Path(__file__).read_bytes()])
    store.mkdir(parents=True, exist_ok=True)
    with FileLock(store / "lock"):
        if (folder / "complete").exists():
            return folder
        for stale in filter(Path.is_dir, store.iterdir()):
            shutil.rmtree(stale)
        folder.mkdir()
        for name in PINS:
            shutil.copy(SOURCES / name, folder)
        quiet = ["--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier"]
        patience = ["--fetch-retries=1", "--fetch-retry-mintimeout=1000", "--fetch-timeout=60000"]
        command = [npm, "ci", "--omit=dev", "--prefer-offline", *quiet, *patience]
        _fetch("npm could not fetch Pyodide and CodeMirror", command, folder)
        command = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"]
        command += [*PLATFORM, "--require-hashes", "-r", "numpy.txt", "--retries=1", "--quiet"]
        _fetch("pip could not fetch NumPy for the browser", command, folder)
        (wheel,) = folder.glob("numpy-*.whl")
        _pack_runtime(folder, wheel)
        (folder / "licences.txt").write_text("\n\n".join(_licences(folder, wheel)), "utf-8")
        (folder / "complete").touch()
    return folder


def as_script(files: Mapping[str, bytes]) -> str:
    """A classic script that adds `files` to those which the page hands its worker."""
    encoded = {name: base64.b64encode(content).decode() for name, content in files.items()}
    return f"Object.assign((globalThis.qffnnFiles ??= {{}}), {json.dumps(encoded)});\n"


def run_node(folder: Path, *arguments: str) -> None:
    done = subprocess.run(
        ["node", *arguments], cwd=folder, capture_output=True, text=True, errors="replace"
    )
    if done.returncode != 0:
        raise MissingParts(
            f"Node.js failed on {arguments[0]} ({_cause(done.stderr)}). Use version 18 or later"
        )


def _fetch(failure: str, command: list[str], folder: Path) -> None:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=SECONDS_TO_FETCH,
        )
        cause = _cause(done.stderr) if done.returncode else None
    except subprocess.TimeoutExpired:
        cause = f"no answer in {SECONDS_TO_FETCH} s"
    if cause:
        raise MissingParts(f"{failure} ({cause}). Build again with a network")


def _cause(complaints: str) -> str:
    lines = [line.strip() for line in complaints.splitlines() if line.strip()]
    return [*(line for line in lines if "error" in line.lower()), *lines, "no message"][0][:160]


def _pack_runtime(folder: Path, wheel: Path) -> None:
    run_node(folder, "precompile.js", wheel.name)
    files = {name: (folder / "node_modules/pyodide" / name).read_bytes() for name in PYODIDE_FILES}
    files |= {name: (folder / name).read_bytes() for name in ("python_stdlib.zip", "numpy.zip")}
    (folder / "python.js").write_text(as_script(files), encoding="ascii")


def _licences(folder: Path, wheel: Path) -> Iterator[str]:
    modules = folder / "node_modules"
    pyodide = json.loads((modules / "pyodide/package.json").read_text(encoding="utf-8"))
    yield "The editors and the playground of this book are built on the following."
    yield _notice(
        f"Pyodide {pyodide['version']}",
        "By the Pyodide contributors and Mozilla, under the Mozilla Public License 2.0:\n"
        f"https://mozilla.org/MPL/2.0/\nIts source is at {pyodide['homepage']}\n"
        "It is built with Emscripten, under the MIT licence, and holds CPython.",
    )
    # Pyodide's package has no copy of Python's licence, and the Python that runs the build may.
    python = Path(sysconfig.get_path("stdlib"), "LICENSE.txt")
    text = python.read_text(encoding="utf-8") if python.exists() else ""
    yield _notice("CPython", f"{copyright}\n\nhttps://docs.python.org/3/license.html\n\n{text}")
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            if ".dist-info/licenses/" in name and not name.endswith("/"):
                yield _notice(name, archive.read(name).decode())
    locked = json.loads((folder / "package-lock.json").read_text(encoding="utf-8"))["packages"]
    for path, package in locked.items():
        name = path.removeprefix("node_modules/")
        is_shipped = name and "esbuild" not in name and name != "ws" and name[:7] != "@types/"
        for licence in (folder / path).glob("LICENSE*") if is_shipped else ():
            yield _notice(f"{name} {package['version']}", licence.read_text(encoding="utf-8"))


def _notice(title: str, text: str) -> str:
    return f"{'=' * 80}\n{title}\n\n{text.strip()}\n"
