"""Where the chapters' outputs are kept, and for how long they can be trusted."""

import shutil
from importlib.metadata import distributions
from pathlib import Path

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn, JupyterCacheAbstract
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import SphinxError

from qffnn._runtime.code_version import (
    PACKAGE,
    arithmetic_digest,
    digest,
    edited_since_import,
    files_digest,
)
from qffnn.experiments._run_cache import code_folder

PAGES_IN_A_WHEEL = ("book/",)


class StaleCodeError(SphinxError):
    category = "The pages would not match the code"


def runs_folder(app: Sphinx) -> Path:
    return Path(app.outdir).parent / "runs"


def choose_cache(app: Sphinx, config: Config) -> None:
    """Name the cache after the code. A changed setting also makes Sphinx reread every page."""
    code, checkout = files_digest(PAGES_IN_A_WHEEL), Path(app.srcdir, "src", "qffnn")
    if checkout.is_dir() and files_digest(PAGES_IN_A_WHEEL, checkout) != code:
        raise StaleCodeError(
            f"This Python imports qffnn from {PACKAGE}, which differs from {checkout}. "
            "Install this copy: python -m pip install -r requirements.txt"
        )
    installed = sorted({f"{each.name} {each.version}" for each in distributions()})
    cache = Path(app.outdir).parent / ".jupyter_cache" / digest([code, installed])
    for current in (cache, code_folder(runs_folder(app))):
        for stale in set(current.parent.glob("*")) - {current}:
            shutil.rmtree(stale, ignore_errors=True)
    config.nb_execution_cache_path = str(cache / arithmetic_digest())


def refuse_edited_package() -> None:
    if edited := edited_since_import(PAGES_IN_A_WHEEL):
        raise StaleCodeError(f"qffnn/{edited[0]} changed during the build. Build again.")


def refuse_edited_chapter(app: Sphinx, name: str, source: list[str]) -> None:
    """MyST-NB would run it by itself, and keep outputs that were not made for the HTML."""
    path = Path(app.env.doc2path(name))
    if path.suffix == ".ipynb":
        try:
            _cache(app).match_cache_notebook(nbformat.reads(source[0], as_version=4))
        except KeyError:
            raise StaleCodeError(f"{path.name} changed during the build. Build again.") from None


def is_kept(app: Sphinx, notebook: nbformat.NotebookNode) -> bool:
    cache = _cache(app)
    try:
        cache.get_cache_bundle(cache.match_cache_notebook(notebook).pk)
    except Exception:  # absent, or cut short by a full disk
        return False
    return True


def keep(app: Sphinx, path: Path, notebook: nbformat.NotebookNode, seconds: float) -> None:
    refuse_edited_package()
    bundle = CacheBundleIn(notebook, str(path), data={"execution_seconds": seconds})
    _cache(app).cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def _cache(app: Sphinx) -> JupyterCacheAbstract:
    return get_cache(app.config.nb_execution_cache_path)
