"""The kernels where Numba's cache is damaged, the disk is full, or compiling is switched off."""

import errno
import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import caching

from qffnn._kernel import jit
from qffnn._kernel.jit import kernel
from qffnn._runtime import code_version, patches

DRAW_FROM_EVERY_ESTIMATOR = """
import qffnn
classes = [getattr(qffnn, name) for name in qffnn.__all__]
estimators = [
    each()
    for each in classes
    if isinstance(each, type) and issubclass(each, qffnn.Estimator) and each is not qffnn.Estimator
]
estimators += [
    qffnn.Ripe(states="weighted", norms="estimated", power_of_two=True),
    qffnn.Ripe(dither=True),
    qffnn.Ripe(peek=False),
]
pairs = [([1, 2, 3], [0.3, -0.4, 0.9]), ([0, 0], [1, 1]), ([0, 0], [0, 0]), ([1, 0], [-1, 0])]
draws = [each.sample(x, y, 200, rng=0).tolist() for each in estimators for x, y in pairs]
network = qffnn.Network([30, 9, 2], rank=2, weights="tracked", rng=0)
x = [[(i * k % 7 - 3) / 9 for k in range(30)] for i in range(100)]
draws.append(network.evaluate(x, qffnn.Ripe(nested=True), rng=0).ravel().tolist())
"""


SINGLE, DOUBLE = np.ones(1, np.float32), np.ones(1)


def compiled_afresh():
    def twice_the_first(x):
        return 2 * x[0]

    return kernel(twice_the_first)


def is_served_from_the_cache(x):
    function = compiled_afresh()
    assert function(x) == 2
    return function.stats.cache_hits.total() == 1


def no_room(source, target):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(patches, "_lasting", set())  # other tests patch as they compile
    return tmp_path


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[:40],
        lambda stored: stored[:500] + bytes(1000) + stored[1500:],
    ],
    ids=["empty", "cut short", "a hole"],
)
def test_a_damaged_cache_heals(cache, damage):
    assert not is_served_from_the_cache(DOUBLE)
    (path,) = cache.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert not is_served_from_the_cache(DOUBLE)
    assert is_served_from_the_cache(DOUBLE)


def test_it_runs_where_no_cache_can_be_written(cache, monkeypatch):
    (cache / "file").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(cache / "file" / "cache"))
    # Numba's first choice is CACHE_DIR. Take away the folders that it would fall back on.
    first_choice = caching.CacheImpl._locator_classes[:1]
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", first_choice)
    assert not is_served_from_the_cache(DOUBLE) and not is_served_from_the_cache(DOUBLE)


def test_a_full_disk_costs_only_the_cache(cache, monkeypatch):
    monkeypatch.setattr(os, "replace", no_room)
    assert not is_served_from_the_cache(DOUBLE)
    assert not [path for path in cache.rglob("*") if path.is_file()]


def test_a_save_that_stops_half_way_never_serves_other_types(cache, monkeypatch):
    compiled_afresh()(SINGLE)
    for index in cache.rglob("*.nbi"):  # as Numba's own cache would find it after an upgrade
        index.unlink()
    replace = os.replace
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", lambda a, b: (no_room if ".nbc" in str(b) else replace)(a, b))
        compiled_afresh()(DOUBLE)
    assert not is_served_from_the_cache(DOUBLE)
    assert is_served_from_the_cache(DOUBLE)


def test_two_saves_at_once_both_survive(cache, monkeypatch):
    replace = os.replace

    def overtaken(source, target):
        monkeypatch.setattr(os, "replace", replace)
        compiled_afresh()(SINGLE)
        replace(source, target)

    monkeypatch.setattr(os, "replace", overtaken)
    compiled_afresh()(DOUBLE)
    assert is_served_from_the_cache(SINGLE) and is_served_from_the_cache(DOUBLE)


def test_code_for_other_types_is_never_run(cache):
    for x in (SINGLE, DOUBLE):
        compiled_afresh()(x)
    first, second = cache.rglob("*.nbc")
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0])
    first.write_bytes(contents[1])
    assert not is_served_from_the_cache(SINGLE) and not is_served_from_the_cache(DOUBLE)


def test_an_edit_to_any_kernel_file_compiles_again(tmp_path):
    folder = shutil.copytree(
        Path(jit.__file__).parent, tmp_path / "copy", ignore=shutil.ignore_patterns("__pycache__")
    )

    def edition():
        return runpy.run_path(folder / "cache.py")["_EDITION"]

    before = edition()
    assert edition() == before
    with (folder / "elementary.py").open("a") as helpers:
        helpers.write("# an edit")
    assert edition() != before


EDIT_BEFORE_A_LATE_IMPORT = """
import pathlib, sys
import qffnn._kernel.cache
late = pathlib.Path(qffnn._kernel.__file__).with_name("late.py")
original = late.read_text()
late.write_text(original.replace("= 1", sys.argv[1]))
from qffnn._kernel.late import value
print(value(), value.stats.cache_hits.total())
late.write_text(original)
"""


def test_code_edited_after_import_is_not_kept_under_the_originals_hash(tmp_path):
    package = shutil.copytree(
        code_version.PACKAGE, tmp_path / "qffnn", ignore=lambda *_: ["__pycache__"]
    )
    source = "from qffnn._kernel.jit import kernel\nVALUE = 1\n@kernel\ndef value(): return VALUE"
    (package / "_kernel/late.py").write_text(source)
    (package / "__init__.py").write_text("from qffnn._runtime import code_version")

    def run(*arguments):
        variables = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", *arguments], env=variables).split()

    assert run(EDIT_BEFORE_A_LATE_IMPORT, "= 22") == [b"22", b"0"]
    assert run("from qffnn._kernel.late import value; print(value())") == [b"1"]
    assert run(EDIT_BEFORE_A_LATE_IMPORT, "= 22") == [b"22", b"0"]


def test_patched_kernels_neither_read_nor_fill_the_cache(cache, monkeypatch):
    compiled_afresh()(DOUBLE)
    with monkeypatch.context() as patch:
        patch.setitem(jit._OPTIONS, "error_model", "python")
        assert not is_served_from_the_cache(DOUBLE)
    compiled_afresh()(SINGLE)  # which might call a helper that was compiled under the patch
    assert len(list(cache.rglob("*.nbc"))) == 1


def keeping_files_in_another_way(self, function, make=caching.Cache.__init__):
    make(self, function)
    del self._cache_file


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.delattr(caching, "FunctionCache"),
        lambda patch: patch.delattr("numba.core.serialize.dumps"),
        lambda patch: patch.delattr(caching.Cache, "cache_path"),
        lambda patch: patch.delattr(caching.Cache, "_index_key"),
        lambda patch: patch.setattr(caching.Cache, "__init__", keeping_files_in_another_way),
    ],
)
def test_a_numba_whose_private_parts_have_moved_costs_only_the_cache(change, cache, monkeypatch):
    assert is_served_from_the_cache(DOUBLE) is False and is_served_from_the_cache(DOUBLE)
    monkeypatch.delitem(sys.modules, "qffnn._kernel.cache")
    monkeypatch.delattr("qffnn._kernel.cache")
    monkeypatch.setattr(patches, "_as_loaded", dict(patches._as_loaded))
    with monkeypatch.context() as patch:
        change(patch)
        function = compiled_afresh()
        assert function(SINGLE) == 2
    assert [path.suffix for path in cache.rglob("*.nb?")] == [".nbc"]


def test_plain_python_draws_what_the_compiled_kernels_draw():
    script = f"""
import json, warnings
warnings.simplefilter("error", RuntimeWarning)
{DRAW_FROM_EVERY_ESTIMATOR}
print(json.dumps(draws))
"""
    plain = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert plain.returncode == 0, plain.stderr
    exec(DRAW_FROM_EVERY_ESTIMATOR, compiled := {})
    np.testing.assert_allclose(json.loads(plain.stdout), compiled["draws"], atol=1e-9)
