"""Where things are. pytest's `pythonpath` makes this folder, and the build's, importable."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
BOOK, RELEASED = ROOT / "book", ROOT / "tests/released"
NOTEBOOKS = sorted(BOOK.glob("*.ipynb"))
