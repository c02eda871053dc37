"""Fetch Pyodide, NumPy and CodeMirror, pinned by hash, and keep them once they have worked."""

import base64
import hashlib
import json
import re
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from filelock import FileLock
from sphinx.util import logging
from subprocesses import CommandFailed, run

from qffnn._runtime.code_version import digest

SOURCES = Path(__file__).parents[2] / "_live"
RUNTIME = SOURCES / "runtime"
PINS = [SOURCES / "package.json", SOURCES / "package-lock.json"]
PINS += [RUNTIME / name for name in ("numpy.txt", "precompile.js", "precompile.py")]
PYODIDE_FILES = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
# What the Pyodide of package.json runs. With a new one, review pyodide-contents.toml too.
PLATFORM = ["--python-version", "3.14", "--platform", "pyemscripten_2026_0_wasm32"]
NUMPY_PIN = "book/_live/runtime/numpy.txt"
OLDEST_NODE = 18

logger = logging.getLogger(__name__)


class MissingParts(Exception):
    """Says what is missing, and how to get it, in one line."""


def fetched(store: Path) -> Path:
    """A folder with `node_modules` and the runtime, as `python.js`."""
    if shutil.which("npm") is None or shutil.which("node") is None:
        raise MissingParts("npm was not found. Install Node.js, which brings it, and build again")
    pins = [path.read_bytes() for path in PINS]
    folder = store / digest([pins, Path(__file__).read_bytes()])
    store.mkdir(parents=True, exist_ok=True)
    with FileLock(store / "lock"):
        if not _is_usable(folder):
            for stale in filter(Path.is_dir, store.iterdir()):
                shutil.rmtree(stale)
            folder.mkdir()
            for path in PINS:
                shutil.copy(path, folder)
            _install_modules(folder)
            _fetch_numpy(folder)
            _pack_runtime(folder)
            (folder / "complete").touch()
    if change := _change_of_numpy(folder):
        logger.info(f"{change}, which passed a trial. Pin it in {NUMPY_PIN}.")
    return folder


def as_script(files: Mapping[str, bytes]) -> str:
    """A classic script that adds `files` to those which the page hands its worker.

    Its last act is to mark its own element, which a copy that was cut short never does.
    """
    encoded = {name: base64.b64encode(content).decode() for name, content in files.items()}
    return (
        f"Object.assign((globalThis.qffnnFiles ??= {{}}), {json.dumps(encoded)});\n"
        'globalThis.document?.currentScript.toggleAttribute("data-whole");\n'
    )


def run_node(folder: Path, *arguments: str) -> None:
    try:
        run(_program("node"), *arguments, folder=folder)
    except CommandFailed as cause:
        raise MissingParts(f"Node.js failed on {arguments[0]} ({cause})") from None


def precompile(folder: Path, job: str, out: Path, *archives: Path) -> None:
    """Do one of precompile.py's jobs under Pyodide, which alone can write its own bytecode."""
    out.mkdir()
    run_node(folder, "precompile.js", job, *(str(it.resolve()) for it in (out, *archives)))


def download(folder: Path, *wanted: str) -> None:
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", *PLATFORM]
    run(*pip, *wanted, "--retries=1", "--quiet", folder=folder)


def _program(name: str) -> str:
    return shutil.which(name) or name  # on Windows, npm is npm.cmd


def _is_usable(folder: Path) -> bool:
    """Parts that once worked may since have been damaged, or copied from another machine."""
    if not all((folder / name).exists() for name in ("complete", "python.js")):
        return False
    try:
        _try_esbuild(folder)
    except MissingParts:
        return False
    return True


def _install_modules(folder: Path) -> None:
    # esbuild's program is an optional dependency, which npm leaves out in silence if it must.
    wanted = ["--omit=dev", "--include=optional", "--prefer-offline"]
    quiet = ["--ignore-scripts", "--no-audit", "--no-fund", "--no-update-notifier"]
    patience = ["--fetch-retries=1", "--fetch-retry-mintimeout=1000", "--fetch-timeout=60000"]
    try:
        version = re.match(r"v(\d+)", run(_program("node"), "--version", folder=folder))
        if version and int(version[1]) < OLDEST_NODE:
            raise MissingParts(f"Node.js {version[1]} is too old. Use {OLDEST_NODE} or later")
        run(_program("npm"), "ci", *wanted, *quiet, *patience, folder=folder)
    except CommandFailed as cause:
        raise MissingParts(
            f"npm could not fetch Pyodide and CodeMirror ({cause}). Build again with a network"
        ) from None
    _try_esbuild(folder)


def _try_esbuild(folder: Path) -> None:
    try:
        run(_program("node"), "--eval", "require('esbuild').transformSync('')", folder=folder)
    except CommandFailed as cause:
        raise MissingParts(
            f"npm did not install a working esbuild ({cause}). Build again, which fetches it afresh"
        ) from None


def _fetch_numpy(folder: Path) -> None:
    """The pinned wheel, or else the newest: NumPy withdraws a candidate once its release is out."""
    for wanted in (["--require-hashes", "-r", "numpy.txt"], ["--pre", "numpy"]):
        try:
            download(folder, *wanted)
            break
        except CommandFailed as cause:
            if "DO NOT MATCH THE HASHES" in cause.complaints:
                raise _not_as_pinned() from None
            is_offline = "Retrying" in cause.complaints
            if is_offline or "No matching distribution" not in cause.complaints:
                raise MissingParts(
                    f"pip could not fetch NumPy for the browser ({cause}). "
                    "Build again with a network"
                ) from None
    else:
        raise MissingParts(
            f"pip's index offers no NumPy for {PLATFORM[-1]}. Choose an index that does, "
            "or put such a wheel in a folder and name that in PIP_FIND_LINKS"
        )
    checksum = hashlib.sha256(_wheel(folder).read_bytes()).hexdigest()
    if not _change_of_numpy(folder) and checksum not in (folder / "numpy.txt").read_text("utf-8"):
        raise _not_as_pinned()


def _not_as_pinned() -> MissingParts:
    return MissingParts(
        f"NumPy for the browser does not have the hash in {NUMPY_PIN}, so it was refused. "
        "Run `pip cache purge`, check pip's index, and build again"
    )


def _wheel(folder: Path) -> Path:
    (wheel,) = folder.glob("numpy-*.whl")
    return wheel


def _change_of_numpy(folder: Path) -> str:
    (pinned,) = re.findall(r"numpy==(\S+)", (folder / "numpy.txt").read_text("utf-8"))
    taken = _wheel(folder).name.split("-")[1]
    if taken == pinned:
        return ""
    return f"NumPy {pinned} for the browser is not on pip's index, so the build took {taken}"


def _pack_runtime(folder: Path) -> None:
    try:
        run(_program("node"), "precompile.js", "runtime", ".", _wheel(folder).name, folder=folder)
    except CommandFailed as cause:
        if change := _change_of_numpy(folder):
            raise MissingParts(
                f"{change}, which failed its trial ({cause}). Pin another in {NUMPY_PIN}"
            ) from None
        raise MissingParts(f"Pyodide and NumPy did not run under Node.js ({cause})") from None
    files = {name: (folder / "node_modules/pyodide" / name).read_bytes() for name in PYODIDE_FILES}
    files |= {name: (folder / name).read_bytes() for name in ("python_stdlib.zip", "numpy.zip")}
    (folder / "python.js").write_text(as_script(files), encoding="ascii")
