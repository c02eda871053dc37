"""The notices that the site ships, against the runtime that it ships."""

import base64
import json
import re
import tomllib

from paths import ROOT

CONTENTS = ROOT / "book/_live/runtime/pyodide-contents.toml"


def test_each_part_of_pyodides_binary_has_its_holders_and_its_terms(live_site):
    script = (live_site / "_static/live/python.js").read_text(encoding="ascii")
    files, _ = json.JSONDecoder().raw_decode(script, script.index('{"'))
    binary = b"".join(base64.b64decode(files[name]) for name in files if "pyodide." in name)
    text = (live_site / "_static/live/licences.txt").read_text(encoding="utf-8")
    notices = re.split("^={80}\n", text, flags=re.MULTILINE)
    listed = tomllib.loads(CONTENTS.read_text(encoding="utf-8"))

    assert {"zstd", "expat", "mpdecimal", "HACL*", "hiwire", "libffi", "Emscripten"} < set(listed)
    for name, part in listed.items():
        assert part["trace"].encode() in binary, name
        (notice,) = [each for each in notices if re.match(f"{re.escape(name)}[, ]", each)]
        assert part["holders"] in notice and "<year>" not in notice
        assert "public domain" in notice or "warrant" in notice.lower(), name
    python = json.loads(base64.b64decode(files["pyodide-lock.json"]))["info"]["python"]
    assert f"CPython {python}\n" in text
    assert "numpy-" in text and "@codemirror/view" in text and "esbuild" not in text
