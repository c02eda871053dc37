"""The page's MNIST: its test digits, and the network that the chapters have trained.

They are packed once the chapters have run, by a Python like theirs, which finds their kept run.
"""

import io
import os
import pickle
import sys
import zipfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from qffnn._runtime.code_version import PACKAGE, arithmetic_digest, digest, files_digest
from qffnn.datasets import _mnist, _test_digits
from qffnn.experiments import _trained
from qffnn.experiments._run_names import OUTSIDE_RUNS

BUNDLES = ("mnist", "network")
USERS = ("load_mnist", "trained_mnist_model", "DigitPad")


def is_wanted(notebooks: Iterable[Path]) -> bool:
    texts = (path.read_text(encoding="utf-8") for path in notebooks)
    return any(name in text for text in texts for name in USERS)


def version() -> str:
    return digest([files_digest(OUTSIDE_RUNS), arithmetic_digest(), np.__version__])


def pack(folder: Path) -> None:
    np.savez(digits := io.BytesIO(), **_mnist.for_the_page())
    files = {
        _test_digits.IN_THE_PAGE: digits.getvalue(),
        _trained.IN_THE_PAGE: pickle.dumps(_trained.trained_mnist_model()),
    }
    for name, (path, content) in zip(BUNDLES, files.items(), strict=True):
        with zipfile.ZipFile(folder / "unfinished", "w") as archive:
            entry = zipfile.ZipInfo(path.relative_to(PACKAGE.parent).as_posix())
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        os.replace(folder / "unfinished", folder / f"{name}.zip")


if __name__ == "__main__":
    pack(Path(sys.argv[1]))
