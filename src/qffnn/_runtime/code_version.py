"""What a result depends on besides its inputs: the package's files, and the machine's arithmetic.

The package imports this before anything else, so that it knows how its files stood at that moment.
"""

import hashlib
import os
import platform
import sys
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from qffnn._runtime.patches import patched

PACKAGE = Path(__file__).parents[1]
PATCHED = "has been patched"  # the build looks for these words
# Each of these makes a library choose other instructions, which round differently.
ARITHMETIC_VARIABLES = (
    "MKL_CBWR",
    "MKL_ENABLE_INSTRUCTIONS",
    "NPY_DISABLE_CPU_FEATURES",
    "NPY_ENABLE_CPU_FEATURES",
    "NUMBA_CPU_FEATURES",
    "NUMBA_CPU_NAME",
    "NUMBA_DISABLE_JIT",
    "OPENBLAS_CORETYPE",
)


def edited_since_import(ignoring: tuple[str, ...] = ()) -> list[str]:
    """The files written, added or removed since then, even if an edit has been undone.

    Some modules load late, so after any edit nobody can say which code this process runs.
    """
    differing = {name for name, _ in _stamps(PACKAGE).items() ^ _AT_IMPORT.items()}
    return sorted(name for name in differing if not is_under(name, ignoring))


def departure(ignoring: tuple[str, ...] = ()) -> str | None:
    """Why `files_digest` may not describe the code that this process runs, or None if it does."""
    if edited := edited_since_import(ignoring):
        return f"qffnn/{edited[0]} has changed since qffnn was imported"
    if names := patched():
        return f"{names[0]} {PATCHED}"
    return None


@cache
def files_digest(ignoring: tuple[str, ...] = (), package: Path = PACKAGE) -> str:
    """A hash of the files. It describes the running code until `edited_since_import` names one."""
    names = sorted(name for name in _stamps(package) if not is_under(name, ignoring))
    return digest([(name, (package / name).read_bytes()) for name in names])


def is_under(name: str, beginnings: tuple[str, ...]) -> bool:
    """Whether a file's path begins in one of these ways, in which * stands for anything."""
    return any(fnmatchcase(name, f"{beginning}*") for beginning in beginnings)


def arithmetic_digest() -> str:
    """A hash that differs between two processes if they may round differently."""
    import numpy as np

    instructions = np.show_config(mode="dicts").get("SIMD Extensions")
    settings = [os.environ.get(name) for name in ARITHMETIC_VARIABLES]
    # BLAS reads its settings only as it loads, so it is also asked to round something.
    rows = np.sin(np.arange(16 * 300, dtype=np.float32)).reshape(16, 300)
    rounded = (rows[:8] @ rows[8:].T).tobytes()
    return digest([sys.version, platform.machine(), instructions, settings, rounded])


def digest(description: object) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:16]


def _stamps(package: Path) -> dict[str, tuple[int, int]]:
    stamps = {}
    for folder, folders, files in os.walk(package):
        folders[:] = filter(_is_source, folders)
        prefix = Path(folder).relative_to(package).as_posix() + "/"
        for name in filter(_is_source, files):
            try:
                status = os.stat(os.path.join(folder, name))
            except OSError:  # removed meanwhile, or a link to nothing
                continue
            stamps[prefix.removeprefix("./") + name] = status.st_mtime_ns, status.st_size
    return stamps


def _is_source(name: str) -> bool:
    """Python and editors leave files of their own beside the code."""
    return not (name == "__pycache__" or name.startswith((".", "#")) or name.endswith("~"))


_AT_IMPORT = _stamps(PACKAGE)
