"""Run in Pyodide by precompile.js: tries each part, and packs it with bytecode for what the page
imports, which is otherwise compiled at every start."""

import importlib.util
import io
import marshal
import site
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path

# What the package's core, its checkers and the page's worker import.
IMPORTED = """
    abc ast base64 collections collections.abc contextlib contextvars copy csv dataclasses dis enum
    fnmatch functools hashlib importlib importlib.machinery importlib.metadata importlib.resources
    importlib.util inspect io json linecache logging numbers operator os pathlib pickle platform
    random re statistics symtable textwrap threading traceback types typing uuid warnings weakref
    __future__ codecs encodings.utf_8_sig tokenize
    numpy.fft numpy.linalg numpy.polynomial numpy.random numpy.typing
"""
# And what Matplotlib adds.
IMPORTED_TO_DRAW = """
    calendar datetime decimal difflib fractions gzip html plistlib pprint pydoc shlex shutil string
    subprocess sysconfig tempfile urllib.parse numpy.ma
"""
# The page never imports these, and compiling them would slow each build.
NOT_COMPILED = ("circuits/", "_commands/", "_released/figures/", "_released/experiments/")
PACKAGES = site.getsitepackages()[0]
UNCHECKED = (1).to_bytes(4, "little") + bytes(8)  # bytecode that is never compared with its source


def try_numpy() -> None:
    """Call each of its compiled modules that the book needs."""
    import numpy as np

    matrix = np.random.default_rng(0).normal(size=(4, 4))
    assert np.allclose(matrix @ np.linalg.inv(matrix), np.eye(4)), "wrong inverse"
    assert np.allclose(np.fft.ifft(np.fft.fft(matrix)), matrix), "wrong Fourier transform"


def bytecode(content: bytes, path: str, optimize: int = 0) -> bytes:
    code = compile(content, path, "exec", optimize=optimize)
    return importlib.util.MAGIC_NUMBER + UNCHECKED + marshal.dumps(code)


def repack(
    source: str,
    target: str,
    home: str,
    is_compiled: Callable[[str], bool],
    bytecode_of: Callable[[str], str] = importlib.util.cache_from_source,
) -> None:
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            if "/tests/" in name or name.endswith((".pyi", ".h", ".a")):
                continue
            new.writestr(zipfile.ZipInfo(name), content := old.read(name), zipfile.ZIP_DEFLATED)
            if name.endswith(".py") and is_compiled(path := f"{home}/{name}"):
                compiled = zipfile.ZipInfo(bytecode_of(name))
                new.writestr(compiled, bytecode(content, path), zipfile.ZIP_DEFLATED)


def pack_runtime(wheel: str) -> None:
    zipfile.ZipFile(wheel).extractall(PACKAGES)
    try_numpy()
    for module in (IMPORTED + IMPORTED_TO_DRAW).split():
        importlib.import_module(module)
    is_imported = {getattr(it, "__file__", None) for it in sys.modules.values()}.__contains__
    library = next(path for path in sys.path if path.endswith(".zip"))
    repack(library, "/out/python_stdlib.zip", library, is_imported, lambda name: name + "c")
    repack(wheel, "/out/numpy.zip", PACKAGES, is_imported)


def pack_package(archive: str) -> None:
    def is_compiled(path: str) -> bool:
        return not path.removeprefix(f"{PACKAGES}/qffnn/").startswith(NOT_COMPILED)

    repack(archive, "/out/qffnn.zip", PACKAGES, is_compiled)


def pack_matplotlib(archive: str, numpy: str) -> None:
    """As bytecode alone, without the docstrings that Matplotlib spends much of its start on."""
    zipfile.ZipFile(numpy).extractall(PACKAGES)
    with zipfile.ZipFile(archive) as old, zipfile.ZipFile(packed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name.endswith(".py") and not name.startswith("qffnn/"):
                name, content = f"{name}c", bytecode(content, f"{PACKAGES}/{name}", optimize=2)
            new.writestr(name, content)
    (compiled := zipfile.ZipFile(packed)).extractall(PACKAGES)
    importlib.import_module("qffnn._page.bundles").loaded("matplotlib")  # it lists its fonts
    fig, ax = importlib.import_module("matplotlib.pyplot").subplots(layout="constrained")
    fig.colorbar(ax.contourf([[0, 1], [1, 2]]), label=r"$\sqrt{x}$")
    assert "<path" in importlib.import_module("qffnn._page.svg").picture_of(fig)["data"]
    settings = Path(PACKAGES).glob("matplotlib-settings/*.json")
    names = [*compiled.namelist(), *(str(path.relative_to(PACKAGES)) for path in settings)]
    with zipfile.ZipFile("/out/matplotlib.zip", "w") as new:
        for name in (it for it in names if not it.startswith("qffnn/")):
            content = Path(PACKAGES, name).read_bytes()
            new.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
