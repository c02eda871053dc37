"""Where compiled kernels are kept between processes.

Numba's own cache is an index and numbered data files. A full disk, or two processes saving at once,
can leave the index pointing at code for other types. Here there is no index: each file is named
after all that decides its contents, appears whole or not at all, and carries a checksum.
"""

import os
import pickle
import sys
import uuid
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from qffnn._runtime.code_version import edited_since_import
from qffnn._runtime.patches import note_copying, patched

_MODULES = "qffnn._kernel."
# Numba watches only a function's own file, and would miss an edit to a helper.
_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
_VERSIONS = sys.implementation.cache_tag, numba.__version__, np.__version__
_EDITION = sha256(repr((_SOURCES, _VERSIONS)).encode()).hexdigest()
_CHECKSUM_BYTES = sha256().digest_size


class KernelCache(FunctionCache):
    """A cache only saves time, so a damaged file or a full disk must cost only time."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        if not hasattr(self, "_cache_file"):
            raise NotImplementedError("this Numba keeps its files in another way")
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self._cache_file: Any = _FileForEachKey(Path(self.cache_path), name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        note_copying(_MODULES)  # Numba asks here before every compilation
        with suppress(Exception):  # unpickling can raise anything
            return super().load_overload(*arguments, **options) if _is_this_edition() else None
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with suppress(Exception):
            if _is_this_edition():
                super().save_overload(*arguments, **options)


def _is_this_edition() -> bool:
    """Modules load late, and a kernel is compiled later still, from whatever it then finds."""
    edited = any(name.startswith("_kernel/") for name in edited_since_import())
    return not edited and not patched(_MODULES)


class _FileForEachKey:
    """Numba's key holds the types of the arguments, the processor and the function's bytecode."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load(self, key: Any) -> Any:
        stored = self._path(key).read_bytes()
        checksum, contents = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(contents) if checksum == self._checksum(key, contents) else None

    def save(self, key: Any, data: Any) -> None:
        contents, partial = dumps(data), self._folder / f"{uuid.uuid4().hex[:16]}.partial"
        try:
            partial.write_bytes(self._checksum(key, contents) + contents)
            os.replace(partial, self._path(key))
        finally:
            partial.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._name}.{self._checksum(key, b'').hex()[:16]}.nbc"

    def _checksum(self, key: Any, contents: bytes) -> bytes:
        return sha256(repr((_EDITION, self._name, key)).encode() + contents).digest()
