"""What the page is handed only when some code needs it, since each part takes a while to load."""

import os
import re
import site
import warnings
from collections.abc import Iterable
from importlib import import_module

# A worker cannot wait for a file in the middle of a run, so the code's text must give it away.
SIGNS = {
    "matplotlib": r"\b(matplotlib|mpl_toolkits|pylab|qffnn\b.*\bfigures)|\.figure\(",
    "mnist": r"\bload_mnist\b",
    "network": r"\btrained_mnist_model\b",
}

waiting: set[str] = set()  # those that this build has, and that have not been loaded yet


class Missing(BaseException):
    """The worker asks the page for this bundle, and is then given the same request again."""


def require_for(sources: Iterable[str]) -> None:
    text = "\n".join(sources)
    for name in sorted(waiting):
        if re.search(SIGNS[name], text):
            raise Missing(name)


def loaded(name: str) -> None:
    """Call this once a bundle's files are in place."""
    waiting.discard(name)
    if name == "matplotlib":
        os.environ["MPLCONFIGDIR"] = f"{site.getsitepackages()[0]}/matplotlib-settings"
        os.environ["MPLBACKEND"] = "module://qffnn._page.svg"
        # The page's NumPy may be newer than Matplotlib knows of, and no reader can mend that.
        warnings.filterwarnings("ignore", category=FutureWarning, module="matplotlib|mpl_toolkits")
        import_module("qffnn._page.stand_ins").install()
        import_module("qffnn._page.svg")
