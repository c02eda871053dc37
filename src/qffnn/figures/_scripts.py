"""The figures' JavaScript modules as classic scripts, which a notebook and file:// can run."""

import re
from importlib.resources import files

_IMPORT_OR_EXPORT = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


def joined(*modules: str, result: str = "") -> str:
    """One expression, whose value is `result`.

    List each module after those that it imports, whose names it shares.
    """
    sources = [files("qffnn.figures").joinpath(it).read_text(encoding="utf-8") for it in modules]
    return f"(() => {{\n{_IMPORT_OR_EXPORT.sub('', ''.join(sources))}return {result};}})();\n"
