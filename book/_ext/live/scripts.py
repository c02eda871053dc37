"""Write `_static/live`: the scripts and styles, the Python that they start, and its bundles."""

import io
import json
import shutil
import tempfile
import zipfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

from live import exercises, licences, parts
from qffnn._notebook.exercises import book_exercises
from qffnn._runtime.code_version import PACKAGE, digest
from qffnn.datasets._bundled import IN_THE_PAGE, table_of


def write(
    folder: Path, bundles: dict[str, Path], later: dict[str, str], entries: list[str], site: Path
) -> None:
    """`folder` holds the parts. Each of the `bundles` is a zip, beside any wheels it is made of.

    `later` has the versions of those that `write_bundle` is still to add.
    """
    site.mkdir(parents=True)
    sources = [path for path in parts.SOURCES.glob("*/*") if path.parent.name != "node_modules"]
    for path in [folder / "python.js", *(it for it in sources if it.suffix in (".css", ".html"))]:
        shutil.copy(path, site)
    wheels = [
        it for home in [folder, *(b.parent for b in bundles.values())] for it in home.glob("*.whl")
    ]
    notices = licences.notices(folder, sorted(set(wheels)), parts.RUNTIME / "pyodide-contents.toml")
    (site / "licences.txt").write_text(notices, encoding="utf-8")
    ours = {
        "worker.js": (parts.SOURCES / "python/worker.js").read_bytes(),
        "qffnn.zip": _package(folder),
    }
    zips = {name: {f"{name}.zip": path.read_bytes()} for name, path in bundles.items()}
    addresses = {name: f"{name}.js?v={it}" for name, it in later.items()}
    for name, files in ({"package": ours} | zips).items():
        write_bundle(name, files, site)
        addresses[name] = f"{name}.js?v={digest(files)}"
    generated = exercises.for_scripts(book_exercises()) | {
        "scripts": [f"python.js?v={folder.name}", addresses.pop("package")],
        "bundles": addresses,
        "version": version("qffnn"),
    }
    _join(folder, [it for it in sources if it.suffix == ".js"], generated, entries, site)


def write_bundle(name: str, files: dict[str, bytes], site: Path) -> None:
    (site / f"{name}.js").write_text(parts.as_script(files), encoding="ascii")


def _join(
    folder: Path, sources: list[Path], generated: dict, entries: list[str], site: Path
) -> None:
    """file:// loads no modules, so they are joined, beside the packages that they import."""
    with tempfile.TemporaryDirectory(dir=folder) as checkout:
        home = Path(checkout, "book/_live")
        copies = {path: home / path.relative_to(parts.SOURCES) for path in sources}
        copies |= {
            it: Path(checkout, "src/qffnn", it.relative_to(PACKAGE))
            for it in PACKAGE.glob("figures/**/*.js")
        }
        for original, copy in copies.items():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(original, copy)
        (home / "generated.json").write_text(json.dumps(generated), encoding="utf-8")
        options = {
            "entryPoints": [f"{name}.js" for name in entries],
            "entryNames": "[name]",
            "outdir": str(site.resolve()),
            "bundle": True,
            "minify": True,
            "banner": {"js": "// For the libraries in this file, see licences.txt beside it."},
        }
        bundling = f"require('esbuild').buildSync({json.dumps(options)})"
        (home / "bundle.cjs").write_text(bundling, encoding="utf-8")
        parts.run_node(home, "bundle.cjs")


def _package(folder: Path) -> bytes:
    """All of it, so that importing a part that needs SciPy can say so. Its bytecode is kept."""
    files = {path: path.read_bytes() for path in sorted(PACKAGE.rglob("*.py"))}
    for name, path in IN_THE_PAGE.items():
        np.save(table := io.BytesIO(), table_of(name))
        files[path] = table.getvalue()
    named = {path.relative_to(PACKAGE.parent).as_posix(): it for path, it in files.items()}
    packed = folder / f"qffnn-{digest(named)}.zip"
    if not packed.exists():
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            with zipfile.ZipFile(Path(scratch, "qffnn.zip"), "w") as archive:
                for name, content in named.items():
                    archive.writestr(zipfile.ZipInfo(name), content)
            parts.precompile(folder, "package", Path(scratch, "out"), Path(scratch, "qffnn.zip"))
            for stale in folder.glob("qffnn-*.zip"):
                stale.unlink()
            Path(scratch, "out/qffnn.zip").replace(packed)
    return packed.read_bytes()
