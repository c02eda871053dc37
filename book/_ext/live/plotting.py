"""Fetch the page's Matplotlib, pinned by hash, and pack its Python to run on the stand-ins."""

import shutil
import tempfile
import zipfile
from pathlib import Path

from filelock import FileLock
from subprocesses import CommandFailed

from live import parts
from qffnn._runtime.code_version import PACKAGE, digest

PINS = parts.RUNTIME / "matplotlib.txt"
STAND_INS = PACKAGE / "_page/stand_ins"
# Only the Python is taken from this platform's wheel, so it serves on every machine.
ANY_PLATFORM = ["--platform", "manylinux_2_28_x86_64"]
LEFT_OUT = ("/tests/", "/testing/", "/sphinxext/", "/qt_editor/", ".dist-info/", "matplotlib.libs/")
BACK_ENDS = ("__init__", "registry", "backend_svg", "backend_mixed")


def fetched(folder: Path) -> Path:
    """The bundle, beside its wheels. `folder` holds the other parts."""
    made_from = [PINS, Path(__file__), STAND_INS / "font_table.py"]
    home = folder / f"matplotlib-{digest([path.read_bytes() for path in made_from])}"
    with FileLock(folder.parent / "lock"):
        if not (home / "matplotlib.zip").exists():
            for stale in folder.glob("matplotlib-*"):
                shutil.rmtree(stale)
            home.mkdir()
            _download(home)
            with tempfile.TemporaryDirectory(dir=home) as name:
                _pack(sorted(home.glob("*.whl")), packed := Path(name, "matplotlib.zip"))
                parts.precompile(
                    folder, "matplotlib", Path(name, "out"), packed, folder / "numpy.zip"
                )
                Path(name, "out/matplotlib.zip").replace(home / "matplotlib.zip")
    return home / "matplotlib.zip"


def _download(home: Path) -> None:
    try:
        parts.download(home, *ANY_PLATFORM, "--require-hashes", "-r", str(PINS))
    except CommandFailed as cause:
        raise parts.MissingParts(
            f"pip could not fetch Matplotlib for the browser, as book/_live/runtime/{PINS.name} "
            f"pins it ({cause})"
        ) from None


def _pack(wheels: list[Path], target: Path) -> None:
    """A font's file is replaced by its table. The stand-ins come along only for a trial."""
    from qffnn._page.stand_ins.font_table import table_of

    with zipfile.ZipFile(target, "w") as packed:
        for wheel in wheels:
            with zipfile.ZipFile(wheel) as archive:
                for name in filter(_is_wanted, archive.namelist()):
                    if not name.endswith(".ttf"):
                        packed.writestr(name, archive.read(name))
                    else:
                        packed.writestr(name, table_of(Path(archive.extract(name, target.parent))))
        for path in PACKAGE.rglob("*.py"):
            packed.write(path, path.relative_to(PACKAGE.parent))


def _is_wanted(name: str) -> bool:
    if any(part in name for part in LEFT_OUT):
        return False
    if name.startswith("matplotlib/backends/"):
        return name.endswith(".py") and Path(name).stem in BACK_ENDS
    if name.startswith("packaging/"):
        return Path(name).stem in ("__init__", "version", "_structures")
    if name.startswith("mpl_toolkits/"):
        return name.endswith(".py") and "axisartist" not in name
    return name.endswith((".py", ".ttf", ".mplstyle", "/matplotlibrc", "-emscripten.so"))
