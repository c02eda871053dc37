"""Fetching the page's Python: what is kept, what stands in for a pin, and whose notices ship."""

import ast
import hashlib
import json
import os
import runpy
import shutil
import sys
import threading
import tomllib
import zipfile
from socketserver import BaseRequestHandler, TCPServer

import psutil
import pytest
import subprocesses
from live import parts
from paths import ROOT

LIVE = ROOT / "book/_live"
TAG = "cp314-cp314-pyemscripten_2026_0_wasm32"
needs_node = pytest.mark.skipif(
    os.name == "nt" or not shutil.which("node"), reason="needs Node.js and a shell"
)


@pytest.fixture
def offer(tmp_path, monkeypatch):
    """Pins NumPy 2.6.0rc1. `offer(version)` puts an empty wheel on pip's only index, a folder."""
    (index := tmp_path / "index").mkdir()
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(index))

    def write(version, tag=TAG, summary=""):
        with zipfile.ZipFile(path := index / f"numpy-{version}-{tag}.whl", "w") as wheel:
            metadata = f"Metadata-Version: 2.1\nName: numpy\nVersion: {version}\n{summary}"
            for name, text in {"METADATA": metadata, "WHEEL": "Wheel-Version: 1.0\n"}.items():
                wheel.writestr(zipfile.ZipInfo(f"numpy-{version}.dist-info/{name}"), text)
        return path

    checksum = hashlib.sha256((pinned := write("2.6.0rc1")).read_bytes()).hexdigest()
    pinned.unlink()
    (tmp_path / "numpy.txt").write_text(f"numpy==2.6.0rc1 --hash=sha256:{checksum}\n")
    return write


def test_the_pinned_numpy_is_taken_while_it_is_offered(offer, tmp_path):
    offer("2.6.0rc1"), offer("2.6.0")
    parts._fetch_numpy(tmp_path)
    assert "2.6.0rc1" in parts._wheel(tmp_path).name and not parts._change_of_numpy(tmp_path)


@needs_node
def test_once_it_is_gone_the_newest_that_fits_is_tried(offer, tmp_path):
    offer("2.6.0"), offer("2.6.1"), offer("2.7.0", "cp315-cp315-pyemscripten_2027_0_wasm32")
    parts._fetch_numpy(tmp_path)
    (tmp_path / "precompile.js").write_text("throw new Error('wrong inverse')")
    with pytest.raises(parts.MissingParts, match=r"2\.6\.0rc1 .* took 2\.6\.1, .*wrong inverse"):
        parts._pack_runtime(tmp_path)


def test_a_wheel_with_another_hash_is_refused_and_nothing_stands_in(offer, tmp_path):
    offer("2.6.0rc1", summary="Summary: altered\n"), offer("2.6.0")
    with pytest.raises(parts.MissingParts, match="does not have the hash"):
        parts._fetch_numpy(tmp_path)


def test_an_index_without_numpy_is_not_blamed_on_the_network(offer, tmp_path):
    with pytest.raises(parts.MissingParts, match="offers no NumPy") as caught:
        parts._fetch_numpy(tmp_path)
    assert "network" not in str(caught.value)


@needs_node
def test_parts_are_kept_only_while_esbuild_works(tmp_path, monkeypatch):
    (npm := tmp_path / "npm").write_text(
        f"#!/bin/sh\necho >> '{tmp_path}/installs'; mkdir -p node_modules/esbuild\n"
        f"cp '{tmp_path}/esbuild.js' node_modules/esbuild/index.js"
    )
    npm.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(parts, "_fetch_numpy", lambda to: (to / "numpy-9.0-any.whl").touch())
    monkeypatch.setattr(parts, "_pack_runtime", lambda to: (to / "python.js").touch())
    monkeypatch.setattr("live.licences.notices", lambda *_: "")
    monkeypatch.setattr(parts.logger, "info", (said := []).append)
    broken = "throw new Error('@esbuild/linux-x64 could not be found')"

    (tmp_path / "esbuild.js").write_text(broken)
    with pytest.raises(parts.MissingParts, match=r"esbuild \(Error: @esbuild/linux-x64 could not"):
        parts.fetched(tmp_path / "parts")
    (tmp_path / "esbuild.js").write_text("exports.transformSync = () => {}")
    folder = parts.fetched(tmp_path / "parts")
    assert parts.fetched(tmp_path / "parts") == folder
    assert (tmp_path / "installs").read_text().count("\n") == 2
    assert len(said) == 2 and "the build took 9.0" in said[1]

    (folder / "node_modules/esbuild/index.js").write_text(broken)
    parts.fetched(tmp_path / "parts")
    assert (tmp_path / "installs").read_text().count("\n") == 3


@pytest.mark.skipif(os.name == "nt", reason="needs a shell")
def test_a_program_that_hangs_is_ended_with_its_children(tmp_path, monkeypatch):
    monkeypatch.setattr(subprocesses, "SECONDS_ALLOWED", 1)
    with pytest.raises(subprocesses.CommandFailed, match="no answer in 1 s"):
        subprocesses.run("sh", "-c", "sleep 300 & echo $! > child; wait", folder=tmp_path)
    child = int((tmp_path / "child").read_text())
    left = [each for each in psutil.process_iter(["status"]) if each.pid == child]
    psutil.wait_procs([each for each in left if each.info["status"] != "zombie"], timeout=2)
    assert all(not each.is_running() or each.status() == "zombie" for each in left)


def test_the_build_starts_programs_in_one_place():
    users = [path.name for path in ROOT.glob("book/_ext/*.py") if "subprocess" in imports(path)]
    assert users == ["subprocesses.py"]


def imports(path):
    found = set()
    for statement in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(statement, ast.Import):
            found |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom) and not statement.level:
            found.add(statement.module)
    return found


def test_the_standard_modules_that_the_core_imports_are_precompiled():
    rooms = [
        "",
        "_fit",
        "_runtime",
        "_special",
        "_notebook",
        "_reader",
        "cost",
        "estimators",
        "weights",
    ]
    paths = [path for room in rooms for path in (ROOT / "src/qffnn" / room).glob("*.py")]
    commands = {"cli.py", "terminal.py"}
    wanted = {name for path in paths if path.name not in commands for name in imports(path)}
    standard = {name for name in wanted if name.partition(".")[0] in sys.stdlib_module_names}
    written_in_c = {"builtins", "cmath", "itertools", "math", "sys", "time", "zlib"}
    loaded_by_pyodide = {"signal"}
    listed = runpy.run_path(LIVE / "runtime/precompile.py")["IMPORTED"].split()
    assert "dataclasses" in standard
    assert standard - written_in_c - loaded_by_pyodide - set(listed) == set()


def test_the_list_of_pyodides_contents_is_for_the_pinned_version():
    listed = tomllib.loads((LIVE / "runtime/pyodide-contents.toml").read_text(encoding="utf-8"))
    pinned = json.loads((LIVE / "package.json").read_text(encoding="utf-8"))["dependencies"]
    assert listed["Pyodide"]["version"] == pinned["pyodide"]


def test_an_index_that_hangs_up_is_blamed_on_the_network(offer, tmp_path, monkeypatch):
    with TCPServer(("127.0.0.1", 0), BaseRequestHandler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.delenv("PIP_NO_INDEX")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for name in ("PIP_INDEX_URL", "PIP_EXTRA_INDEX_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{server.server_address[1]}")
        with pytest.raises(parts.MissingParts, match="with a network"):
            parts._fetch_numpy(tmp_path)
        server.shutdown()
