"""Keep verified copies of MNIST's four IDX files in the user's cache folder."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from .._checks import Array
from ._folder import FILE_NAMES
from ._idx import encode_idx, read_idx

CACHE_VARIABLE = "QFFNN_CACHE"
SCRATCH_PREFIX = "unfinished-"
IMAGE_SHAPE = (28, 28)
SHA256 = {
    "train-images-idx3-ubyte": "ba891046e6505d7aadcbbe25680a0738ad16aec93bde7f9b65e87a2fc25776db",
    "train-labels-idx1-ubyte": "65a50cbbf4e906d70832878ad85ccda5333a97f0f4c3dd2ef09a8a9eef7101c5",
    "t10k-images-idx3-ubyte": "0fa7898d509279e482958e8ce81c8e77db3f2f8254e26661ceb7762c4d494ce7",
    "t10k-labels-idx1-ubyte": "ff7bcfd416de33731a308c3f266cc351222c34898ecbeaf847f06e48f7ec33f2",
}

Fetch = Callable[[Path], list[Array]]  # scratch folder -> arrays in the order of FILE_NAMES


def cache_folder() -> Path:
    """Return where the four files are kept."""
    import platformdirs  # here, since Iris must load without it

    root = os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_dir("qffnn", appauthor=False)
    return Path(root).expanduser() / "mnist"


def read_cached(fetch: Fetch) -> list[Array]:
    """Return the four arrays, calling `fetch` first if any file is missing or damaged."""
    folder = cache_folder()
    # Files appear only whole, so reading needs no lock and a read-only cache works.
    if _damaged_files(folder):
        _repair(folder, fetch)
    return [read_idx(folder / name) for name in FILE_NAMES]


def _damaged_files(folder: Path) -> list[str]:
    return [name for name in FILE_NAMES if _digest(folder / name) != SHA256[name]]


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _repair(folder: Path, fetch: Fetch) -> None:
    from filelock import FileLock  # slow to import, and a warm cache never needs it

    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "download.lock"):
        # Whoever holds the lock is the only writer, so these were left by killed processes.
        for leftover in folder.glob(f"{SCRATCH_PREFIX}*"):
            shutil.rmtree(leftover, ignore_errors=True)
        damaged = _damaged_files(folder)
        if not damaged:  # another process did the work while this one waited
            return
        # A rename is atomic only within one file system, so the scratch folder is in the cache.
        with tempfile.TemporaryDirectory(
            prefix=SCRATCH_PREFIX, dir=folder, ignore_cleanup_errors=True
        ) as scratch_name:
            scratch = Path(scratch_name)
            _write_verified(fetch(scratch), scratch)
            for name in damaged:
                os.replace(scratch / name, folder / name)


def _write_verified(arrays: list[Array], folder: Path) -> None:
    for name, values in zip(FILE_NAMES, arrays, strict=True):
        shaped = values.reshape(-1, *IMAGE_SHAPE) if "images" in name else values
        (folder / name).write_bytes(encode_idx(shaped))
    if wrong := _damaged_files(folder):
        raise ValueError(f"the download is not MNIST: wrong SHA-256 for {', '.join(wrong)}")
