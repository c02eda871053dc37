"""Runs kept on disk, and the counted MNIST runs that use them."""

import errno
import functools
import importlib.util
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qffnn
from qffnn import Estimator, Exact, QuantumMLPClassifier, Ripe, TaperedRipe
from qffnn._runtime import code_version, patches
from qffnn.datasets import load_digits, load_iris
from qffnn.experiments import _run_cache, sweep
from qffnn.experiments._run_names import OUTSIDE_RUNS, run_names
from qffnn.experiments.bills import PAPERS_DESIGN, Design, FirstLayerApart, counted_runs

IRIS, MODEL = load_iris(), QuantumMLPClassifier(4, n_iter=5, inner_product=Ripe())
PATIENCE = 60  # seconds, so that a broken barrier fails instead of hanging
pytestmark = pytest.mark.filterwarnings("ignore:The network has learned little")


class Fits(list):
    """The seed of each fit that really happens. `during` is called inside each."""

    def during(self, seed):
        pass


def spy(monkeypatch, owner, name, replacement):
    """Patch the package, and let the cache believe that it was loaded so."""
    monkeypatch.setattr(owner, name, replacement)
    module = sys.modules[getattr(owner, "__module__", owner.__name__)]
    monkeypatch.setitem(patches._as_loaded, module.__name__, patches._contents(module))


@pytest.fixture
def fits(tmp_path, monkeypatch):
    monkeypatch.setenv("QFFNN_RUNS", str(tmp_path))
    monkeypatch.setattr(patches, "_lasting", set())  # other tests patch as they import
    seeds, fit = Fits(), QuantumMLPClassifier.fit

    def counting(model, *data):
        seeds.append(model.random_state)
        seeds.during(model.random_state)
        return fit(model, *data)

    spy(monkeypatch, QuantumMLPClassifier, "fit", counting)
    return seeds


def suffixes(folder):
    return [path.suffix for path in folder.rglob("*") if path.is_file()]


def test_a_run_is_computed_once_and_reads_the_same(fits, monkeypatch):
    sweep(MODEL, IRIS, seed=[1], n_jobs=1)
    mixed = sweep(MODEL, load_iris(), seed=[0, 1], n_jobs=1)
    assert fits == [1, 0]
    monkeypatch.delenv("QFFNN_RUNS")
    pd.testing.assert_frame_equal(mixed, sweep(MODEL, IRIS, seed=[0, 1], n_jobs=1))
    assert fits == [1, 0, 0, 1]


@pytest.mark.parametrize("damage", [b"", b"cno_such_module\nthing\n."])
def test_other_data_or_settings_or_a_damaged_file_compute_it_again(fits, tmp_path, damage):
    sweep(MODEL, IRIS, n_jobs=1)
    next(tmp_path.rglob("*.pickle")).write_bytes(damage)
    sweep(MODEL, IRIS, n_jobs=1)
    sweep(MODEL, IRIS._replace(x_train=IRIS.x_train * 1.01), n_jobs=1)
    sweep(MODEL, IRIS, epsilon=[0.2], n_jobs=1)
    assert len(fits) == 4


def test_another_library_or_processor_computes_it_again_and_loses_nothing(fits, monkeypatch):
    sweep(MODEL, IRIS, n_jobs=1)
    with monkeypatch.context() as patch:
        patch.setenv("OPENBLAS_CORETYPE", "another")
        sweep(MODEL, IRIS, n_jobs=1)
    with monkeypatch.context() as patch:
        patch.setattr("scipy.__version__", "99.0.0")
        sweep(MODEL, IRIS, n_jobs=1)
    sweep(MODEL, IRIS, n_jobs=1)
    assert len(fits) == 3


@pytest.mark.parametrize(
    "name, matters",
    [
        ("training.py", True),
        ("experiments/table.csv", True),
        ("_released/experiments/bills.py", True),
        ("_chapters/ch13/runs_entries.py", True),
        ("_runtime/threads.py", True),
        ("_chapters/ch13/figures_prices.py", False),
        ("figures/style.py", False),
        ("_page/worker.py", False),
        ("_marking/judging.py", False),
        ("_commands/chapters.py", False),
        ("answers.py", False),
        ("cli.py", False),
        ("_released/figures/beyond.py", False),
        ("__pycache__/training.pyc", False),
        (".ipynb_checkpoints/training-checkpoint.py", False),
        ("training.py~", False),
    ],
)
def test_which_files_a_run_is_filed_under(name, matters, tmp_path):
    (tmp_path / "after" / name).parent.mkdir(parents=True)
    (tmp_path / "after" / name).write_text("edited")
    before, after = (
        code_version.files_digest(OUTSIDE_RUNS, tmp_path / n) for n in ("before", "after")
    )
    assert (before != after) == matters


EDIT_THEN_SWEEP = """
import os, pathlib, sys, warnings
import qffnn
training = pathlib.Path(qffnn.training.__file__)
training.write_bytes(training.read_bytes() + b"train = lambda *_, **__: 1 / 0")

def error_of_a_sweep():
    from qffnn.datasets import load_iris
    from qffnn.experiments import iris_model, sweep
    return sweep(iris_model(n_iter=2), load_iris(), n_jobs=1).error[0]

print(repr(error_of_a_sweep()))
for name in [name for name in sys.modules if name.startswith("qffnn")]:
    del sys.modules[name]  # as good as a restart, and much quicker
print(error_of_a_sweep())
"""


def test_the_old_codes_result_is_not_filed_under_an_edit_made_after_import(tmp_path):
    shutil.copytree(
        code_version.PACKAGE, tmp_path / "qffnn", ignore=shutil.ignore_patterns("*.nb?")
    )
    variables = os.environ | {"PYTHONPATH": str(tmp_path), "QFFNN_RUNS": str(tmp_path / "runs")}
    command = [sys.executable, "-c", EDIT_THEN_SWEEP]
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["''", "ZeroDivisionError: division by zero"], done.stderr
    assert "qffnn/training.py has changed since qffnn was imported" in done.stderr


def test_a_run_during_which_the_code_is_edited_is_not_kept(fits, tmp_path, monkeypatch):
    fits.during = lambda seed: monkeypatch.setitem(code_version._AT_IMPORT, "training.py", (0, 0))
    with pytest.warns(RuntimeWarning, match="could not keep a run.*training.py has changed"):
        assert sweep(MODEL, IRIS, n_jobs=1).error[0] == ""
    assert suffixes(tmp_path) == []


def test_an_interrupted_sweep_keeps_what_it_finished(fits, tmp_path):
    def interrupt_the_last(seed):
        if len(fits) == 10:
            raise KeyboardInterrupt

    fits.during = interrupt_the_last
    with pytest.raises(KeyboardInterrupt):
        sweep(MODEL, IRIS, seed=range(10), n_jobs=1)
    assert suffixes(tmp_path) == [".pickle"] * 9
    sweep(MODEL, IRIS, seed=range(10), n_jobs=1)
    assert fits == [*range(10), 9]


def test_a_sweep_holds_one_file_open_however_long_it_is(fits):
    psutil, process_files = pytest.importorskip("psutil"), []
    fits.during = lambda seed: process_files.append(len(psutil.Process().open_files()))
    sweep(MODEL, IRIS, seed=[0], n_jobs=1)
    sweep(MODEL, IRIS, seed=range(1, 6), n_jobs=1)
    assert max(process_files[1:]) <= process_files[0]


def test_two_sweeps_share_the_work_and_one_that_waits_says_so(fits, monkeypatch, capsys):
    first_began, second_waits, notice = (
        threading.Event(),
        threading.Event(),
        _run_cache.waiting_notice,
    )

    def hold_the_first(seed):
        if seed == 0:
            first_began.set()
            assert second_waits.wait(PATIENCE)

    @contextmanager
    def noticed(verbose):
        with notice(verbose):
            second_waits.set()
            yield

    fits.during = hold_the_first
    spy(monkeypatch, _run_cache, "waiting_notice", noticed)
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(sweep, MODEL, IRIS, seed=range(3), n_jobs=1)
        assert first_began.wait(PATIENCE)
        second = sweep(MODEL, IRIS, seed=range(3), n_jobs=1)
    assert fits == [0, 1, 2]  # the second did 1 and 2 while the first was held in 0
    pd.testing.assert_frame_equal(first.result(), second)
    assert "Waiting for a run" in capsys.readouterr().err


@pytest.mark.xdist_group("workers")
def test_workers_keep_runs_where_the_caller_finds_them(fits, tmp_path, monkeypatch):
    sweep(MODEL, IRIS, estimator=[Exact()], seed=range(2), n_jobs=2)
    assert suffixes(tmp_path) == [".pickle"] * 2
    spy(monkeypatch, _run_cache, "finish_all", None)
    assert len(sweep(MODEL, IRIS, estimator=[Exact()], seed=range(2), n_jobs=1)) == 2


def test_the_folder_may_start_with_a_tilde(fits, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.setenv("QFFNN_RUNS", "~/runs")
    monkeypatch.chdir(tmp_path)
    sweep(MODEL, IRIS, estimator=[Exact()], n_jobs=1)
    assert suffixes(tmp_path / "runs") == [".pickle"] and not (tmp_path / "~").exists()


def test_a_full_disk_costs_no_result_and_leaves_no_file(fits, tmp_path, monkeypatch):
    def write_half(path, content):
        with path.open("wb") as file:
            file.write(content[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.warns(RuntimeWarning, match="could not keep a run.*No space left"):
        assert sweep(MODEL, IRIS, n_jobs=1).test_accuracy.notna().all()
    assert suffixes(tmp_path) == []


def test_a_file_in_place_of_the_folder_costs_no_result(fits, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("QFFNN_RUNS", str(tmp_path / "file"))
    with pytest.warns(RuntimeWarning, match="could not keep a run"):
        assert sweep(MODEL, IRIS, n_jobs=1).test_accuracy.notna().all()


class Mine(Estimator):
    def estimate(self, products, rng):
        return products.exact


def test_users_code_data_functions_and_failures_are_never_kept(fits, tmp_path):
    sweep(MODEL, IRIS, estimator=[Mine()], n_jobs=1)
    sweep(MODEL, load_iris, n_jobs=1)
    with pytest.warns(RuntimeWarning, match="failed"):
        sweep(MODEL, IRIS, rank=[0], n_jobs=1)
    assert len(fits) == 3 and suffixes(tmp_path) == []


SCALE = 1.0


@functools.cache
def cached_loader(seed):
    return IRIS._replace(x_test=IRIS.x_test * SCALE)


def test_an_edited_loader_under_a_decorator_gives_the_new_result(fits, tmp_path, monkeypatch):
    model = QuantumMLPClassifier(n_iter=200)
    assert sweep(model, cached_loader, n_jobs=1).test_accuracy[0] > 0.7
    monkeypatch.setitem(globals(), "SCALE", 0.0)
    cached_loader.cache_clear()
    assert sweep(model, cached_loader, n_jobs=1).test_accuracy[0] < 0.5
    assert suffixes(tmp_path) == []


class Reduced:
    def __reduce__(self):
        return int, (1,)


class Number(float):
    pass


def name_of(*arguments, run=_run_cache.code_folder):
    return run_names(run, [({}, arguments)])[0]


@pytest.mark.parametrize(
    "argument",
    [
        cached_loader,
        functools.partial(np.load, "data.npy"),
        np.load,
        open,
        load_iris,
        IRIS.x_train.copy,
        Reduced(),
        Number(1),
        type("Ripe", (Ripe,), {"__module__": Ripe.__module__})(),
        np.ma.masked_array([1.0]),
        np.random.default_rng(0),
        Path("data.npy"),
        iter([1]),
    ],
    ids=lambda argument: type(argument).__name__,
)
def test_only_what_is_known_to_be_safe_names_a_run_however_deep_it_lies(argument):
    estimator, objects = Ripe(), np.empty(1, object)
    estimator.estimate = objects[0] = argument
    for holder in (argument, [{"key": (argument,)}], estimator, objects):
        assert name_of(holder) is None


def test_a_wrapper_that_takes_the_name_of_our_function_names_no_run():
    run = _run_cache.code_folder
    assert name_of(run=functools.wraps(run)(lambda: None)) is None
    assert name_of(run=functools.cache(run)) is None


def test_different_arguments_get_different_names_and_equal_ones_the_same():
    def arguments():
        plain = [None, 1, 1.0, True, "1", b"1", (1,), [1], {1}, {1: 1}, range(1), 0.0, -0.0]
        arrays = [np.ones(2), np.ones((2, 1)), np.ones(2, int), np.array(["a"], object)]
        others = [np.float32(1), np.ones((), np.float32), np.float32, np.dtype("f4"), np.ones(0)]
        return [*plain, *arrays, *others, Ripe, Ripe(), Ripe(0.1), MODEL, IRIS, PAPERS_DESIGN]

    names = [name_of(argument) for argument in arguments()]
    assert None not in names and len(set(names)) == len(names)
    assert names == [name_of(argument) for argument in arguments()]


def test_a_patched_package_neither_reads_nor_keeps_a_run(fits, tmp_path, monkeypatch):
    true = sweep(MODEL, IRIS, n_jobs=1).test_accuracy[0]
    with monkeypatch.context() as patch:
        patch.setattr(QuantumMLPClassifier, "score", lambda *_: -1)
        with pytest.warns(RuntimeWarning, match="QuantumMLPClassifier.score has been patched"):
            assert sweep(MODEL, IRIS, seed=[0, 1], n_jobs=1).test_accuracy.tolist() == [-1, -1]
    after = sweep(MODEL, IRIS, seed=[0, 1], n_jobs=1).test_accuracy
    assert after[0] == true and after[1] >= 0
    assert fits == [0, 0, 1, 1]


def test_a_run_that_is_kept_uses_no_memo_from_an_undone_patch(fits):
    module = importlib.import_module("qffnn.estimators.median")
    (memo,) = [each for each in vars(module).values() if hasattr(each, "cache_clear")]
    assert Ripe().n_repeats and memo.cache_info().currsize
    sweep(MODEL, IRIS, estimator=[Exact()], n_jobs=1)
    assert memo.cache_info().currsize == 0


@pytest.mark.parametrize(
    "make",
    [
        lambda patch: patch.setattr("qffnn.training.train", None),
        lambda patch: patch.delattr("qffnn.training.train"),
        lambda patch: patch.setattr("qffnn.training.range", range, raising=False),
        lambda patch: patch.setattr("qffnn._runtime.progress.SECONDS_BEFORE_BAR", 3.0),
        lambda patch: patch.setattr(Ripe, "estimate", None),
        lambda patch: patch.setattr(Ripe, "get_params", None),  # which it only inherited
        lambda patch: patch.setattr(load_iris, "__defaults__", (1, 2)),
        lambda patch: patch.setattr(load_iris, "__code__", (lambda: None).__code__),
        lambda patch: patch.setattr(PAPERS_DESIGN.estimator, "epsilon", 0.123),
        lambda patch: patch.setitem(PAPERS_DESIGN.also_priced, "more", Ripe()),
        lambda patch: patch.setitem(sys.modules, "qffnn.made_up", sys),
    ],
)
def test_each_kind_of_patch_is_noticed_until_it_is_undone(make, fits, monkeypatch):
    with monkeypatch.context() as patch:
        make(patch)
        assert patches.patched()
    assert patches.patched() == []


def test_a_patch_that_an_import_may_have_copied_is_never_forgotten(fits, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("qffnn.training.train", None)
        patch.setattr(patches, "_as_loaded", dict(patches._as_loaded))
        spec = importlib.util.find_spec("qffnn._commands.chapters")
        spec.loader.exec_module(importlib.util.module_from_spec(spec))
    assert "qffnn.training.train" in patches.patched()


def test_no_module_changes_another_or_keeps_state_which_would_stop_all_keeping(fits):
    for module in pkgutil.walk_packages(qffnn.__path__, "qffnn."):
        if patches._is_watched(module.name):
            source = Path(importlib.import_module(module.name).__file__).read_text("utf-8")
            assert not re.search(r"(?m)^\s+global \w+", source), module.name
    assert patches.patched() == []


@pytest.mark.parametrize("seed", [None, np.random.RandomState(0)], ids=["none", "stream"])
def test_runs_without_a_fixed_seed_differ_and_are_never_kept(fits, tmp_path, seed):
    models = sweep(MODEL, IRIS, seed=[seed] * 4, keep_models=True, n_jobs=1).model
    assert len({model.predict_proba(IRIS.x_test).tobytes() for model in models}) == 4
    assert suffixes(tmp_path) == []


def test_counted_runs_bill_what_each_estimator_would_spend():
    designs = {
        "exact": Design(Exact()),
        "ours": Design(TaperedRipe(), also_priced={"again": TaperedRipe()}),
        "rough": Design(FirstLayerApart(TaperedRipe(1.0), TaperedRipe(), n_inputs=64)),
        "paper": PAPERS_DESIGN,
    }
    runs = counted_runs(designs, load_digits(), n_iter=40, n_jobs=1).set_index("design")
    edges, backward = 64 * 100 + 100 * 30 + 30 * 10, 100 * 30 + 30 * 10
    assert runs.queries["exact"] == 40 * 100 * (edges + backward)
    assert runs.bill["exact"] == pytest.approx(1 + backward / edges)
    assert runs.again["ours"] == pytest.approx(runs.bill["ours"], rel=0.03)
    assert runs.bill["rough"] < runs.bill["ours"]
    steps = runs.loc[
        "paper", ["tapered", "any_grid", "direct", "blind", "finer", "rounded", "bill"]
    ]
    assert (np.diff(steps.astype(float)) > 0).all()
