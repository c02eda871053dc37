"""Run in Pyodide by precompile.js: tries NumPy, then repacks it and the standard library with
bytecode for what the page imports, which is otherwise compiled at every start."""

import importlib.util
import marshal
import site
import sys
import zipfile
from collections.abc import Callable

# What the package's core, its checkers and the page's worker import.
IMPORTED = """
    abc ast base64 collections collections.abc contextlib contextvars copy csv dataclasses dis enum
    fnmatch functools hashlib importlib importlib.machinery importlib.metadata importlib.resources
    importlib.util inspect io json linecache logging numbers operator os pathlib pickle platform
    random re statistics symtable textwrap threading traceback types typing uuid warnings weakref
    numpy.fft numpy.linalg numpy.polynomial numpy.random numpy.typing
"""
UNCHECKED = (1).to_bytes(4, "little") + bytes(8)  # bytecode that is never compared with its source


def try_numpy() -> None:
    """Call each of its compiled modules that the book needs."""
    import numpy as np

    matrix = np.random.default_rng(0).normal(size=(4, 4))
    assert np.allclose(matrix @ np.linalg.inv(matrix), np.eye(4)), "wrong inverse"
    assert np.allclose(np.fft.ifft(np.fft.fft(matrix)), matrix), "wrong Fourier transform"


def repack(source: str, target: str, home: str, bytecode_of: Callable[[str], str]) -> None:
    imported = {getattr(module, "__file__", None) for module in sys.modules.values()}
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            if "/tests/" in name or name.endswith((".pyi", ".h", ".a")):
                continue
            new.writestr(name, content := old.read(name))
            if name.endswith(".py") and f"{home}/{name}" in imported:
                code = marshal.dumps(compile(content, f"{home}/{name}", "exec"))
                new.writestr(bytecode_of(name), importlib.util.MAGIC_NUMBER + UNCHECKED + code)


if __name__ == "__main__":
    packages = site.getsitepackages()[0]
    zipfile.ZipFile("/numpy.whl").extractall(packages)
    try_numpy()
    for module in IMPORTED.split():
        importlib.import_module(module)
    library = next(path for path in sys.path if path.endswith(".zip"))
    repack(library, "/python_stdlib.zip", library, lambda name: name + "c")
    repack("/numpy.whl", "/numpy.zip", packages, importlib.util.cache_from_source)
