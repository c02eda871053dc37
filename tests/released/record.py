"""Record what a release promises: its signatures, its notebooks' code, and models pickled by it.

    PYTHONPATH=RELEASE/src python tests/released/record.py RELEASE/book COMMIT

Each folder beside this file was written by the commit that names it. Never write one with newer
code.
"""

import ast
import contextlib
import gzip
import importlib
import inspect
import itertools
import json
import pickle
import pkgutil
import re
import sys
from pathlib import Path

import numpy as np

import qffnn
from qffnn import Exact, Gaussian, L2Sampling, L2Tree, Network, QuantumMLPClassifier, Ripe, train
from qffnn.cost import CostTracker, WorkCounter

HERE = Path(__file__).parent
# One batch holds every example, so that nothing below depends on a seed's draws.
WHOLE_BATCHES = {"batch_size": 6, "n_iter": 4, "learning_rate": 0.3}


def parameters(value):
    """Each parameter as "KIND name" or "KIND name=default". Objects as defaults are "..."."""
    try:
        signature = inspect.signature(value)
    except (TypeError, ValueError):
        return None
    described = []
    for each in signature.parameters.values():
        is_plain = isinstance(each.default, int | float | str | tuple | None)
        default = repr(each.default) if is_plain else "..."
        described.append(
            f"{each.kind.name} {each.name}" + ("" if each.default is each.empty else f"={default}")
        )
    return described


def is_ours(value):
    return getattr(value, "__module__", "").startswith("qffnn")


def public_names(book):
    """Every (module, name) that a package exports, a module defines or a notebook imports."""
    found = pkgutil.walk_packages(qffnn.__path__, "qffnn.")
    for module_name in ["qffnn", *(each.name for each in found if "._" not in each.name)]:
        module = importlib.import_module(module_name)
        yield from ((module_name, name) for name in getattr(module, "__all__", ()))  # some are lazy
        for name, value in vars(module).items():
            is_defined_here = callable(value) and getattr(value, "__module__", "") == module_name
            if is_defined_here and name[0] != "_":
                yield module_name, name
    for path in book.glob("*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        nodes, modules = list(ast.walk(ast.parse(code))), {}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("qffnn"):
                for alias in node.names:
                    yield node.module, alias.name
                    with contextlib.suppress(ModuleNotFoundError):  # a private module too
                        importlib.import_module(full := f"{node.module}.{alias.name}")
                        modules[alias.asname or alias.name] = full
        for node in nodes:  # such as paper.ALEXNET
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
                yield modules[node.value.id], node.attr


def signatures(book):
    recorded = {}
    for module, name in sorted(set(public_names(book))):
        value = getattr(importlib.import_module(module), name)
        recorded[f"{module}:{name}"] = parameters(value) if is_ours(value) else None
        if inspect.isclass(value):
            members = {m for base in value.__mro__ if is_ours(base) for m in vars(base)}
            for member in sorted(m for m in members if m[0] != "_" and not m.endswith("_request")):
                recorded[f"{module}:{name}.{member}"] = parameters(getattr(value, member))
    return recorded


def notebooks(book):
    """The source and tags of every code cell. Kept here, since a clone may have no history."""
    code = {
        path.stem: [
            ("".join(cell["source"]), cell["metadata"].get("tags", []))
            for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
            if cell["cell_type"] == "code"
        ]
        for path in sorted(book.glob("*.ipynb"))
    }
    return gzip.compress(json.dumps(code).encode(), mtime=0)


def places(book):
    """The anchors of each notebook's page, and the ids of the cells whose code it shows."""
    from docutils.nodes import make_id

    found = {}
    for path in sorted(book.glob("*.ipynb")):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        prose = "\n".join("".join(it["source"]) for it in cells if it["cell_type"] == "markdown")
        headings = re.findall(r"^##+ (.*)", re.sub(r"```.*?```", "", prose, flags=re.S), re.M)
        anchors = [make_id(it) for it in headings if "$" not in it]
        shown = [it for it in cells if it["cell_type"] == "code" and not it["metadata"].get("tags")]
        found[path.stem] = {
            "anchors": " ".join(anchors + re.findall(r'<span id="(.*?)"', prose)),
            "cells": " ".join(it["id"] for it in shown),
        }
    return json.dumps(found, indent=1) + "\n"


def models():
    from qffnn.circuits import CircuitRipe, CircuitTaperedRipe, HadamardTest
    from qffnn.experiments.bills import FirstLayerApart
    from qffnn.experiments.grids import Regridded
    from qffnn.experiments.rates import NoisyRipe

    x, y = np.random.default_rng(0).normal(size=(6, 2)) / 2, np.arange(6) % 2
    estimators = {
        "exact": Exact(),
        "gaussian": Gaussian(0.2, deviation="paper"),
        "ripe": Ripe(0.2),
        "other ripe": Ripe(0.2, states="weighted", norms="estimated", dither=True),
        "l2": L2Sampling(0.5, 0.3),
        "circuit": CircuitRipe(0.9, 0.4),
        "nested": Ripe(0.2, power_of_two=True, peek=False, nested=True),
        "tapered": qffnn.TaperedRipe(0.2, smallest_grid=16),
        "direct l2": L2Sampling(0.5, 0.3, method="walk", peek=False, direct=True),
        "tapered circuit": CircuitTaperedRipe(2.0, 0.4, smallest_grid=4),
        "hadamard": HadamardTest(0.9, 0.4),
        "apart": FirstLayerApart(qffnn.TaperedRipe(0.5), Ripe(0.2), n_inputs=2),
        "regridded": Regridded(0.2),
        "noisy": NoisyRipe(0.9, 0.4, error=0.001),
        "by layer": [qffnn.TaperedRipe(0.5), Exact()],
        "sampled": Ripe(0.2),
        "centred": qffnn.TaperedRipe(0.2, smallest_grid=16, centred=True),
        "centred circuit": CircuitTaperedRipe(2.0, 0.4, smallest_grid=4, centred=True),
    }
    classifiers, networks = {}, {}
    for store in ("explicit", "implicit", "tracked"):
        for name, estimator in estimators.items():
            if store == "tracked" and name.endswith(("l2", " circuit", "hadamard")):
                continue  # these read the terms of a history
            model = QuantumMLPClassifier(2, inner_product=estimator, rank=2, weights=store)
            model.set_params(**WHOLE_BATCHES, track_cost=True, random_state=0)
            if name == "exact":
                model.set_params(activation="relu")
            if name == "sampled":
                model.set_params(update=qffnn.SampledUpdate(0.5))
            model.fit(x.astype(np.float32) if name == "ripe" else x, np.array(["no", "yes"])[y])
            classifiers[store, name] = {
                "pickled": pickle.dumps(model),
                "outputs": model.network_.evaluate(x),
                "repr": repr(estimator),
                "r": model.cost_.r,
            }
        network = Network([2, 3, 2], rank=2, weights=store, rng=0)
        tracker = CostTracker(network)
        train(network, x, network.targets(y), **WHOLE_BATCHES, observers=[tracker])
        networks[store] = {"pickled": pickle.dumps((network, tracker))}
        train(network, x, network.targets(y), **WHOLE_BATCHES, observers=[tracker])
        networks[store] |= {"outputs": network.evaluate(x), "r": tracker.result().r}
    tree = pickle.dumps(L2Tree([3.0, 0.0, -4.0]))
    counter = WorkCounter(Ripe(0.2))
    train(network, x, network.targets(y), **WHOLE_BATCHES, observers=[counter])
    stored = {"classifiers": classifiers, "networks": networks, "tree": tree}
    stored |= {"counter": (pickle.dumps(counter), counter.total), "unfinished": unfinished(x, y)}
    return {"x": x, "y": y, **stored}


def unfinished(x, y):
    """Models whose training a failed job cut short, each with its outputs once it is resumed."""
    from qffnn.circuits import JobError

    class Failing(Exact):
        def estimate(self, products, rng):
            if next(calls_left) == 0:
                raise JobError("the device went away")
            return super().estimate(products, rng)

    calls = {
        "fit": lambda model: model.fit(x, y),
        "weighted fit": lambda model: model.fit(x, y, sample_weight=1 + y),
        "partial_fit": lambda model: model.partial_fit(x, y, classes=[0, 1]),
    }
    recorded = {}
    for (name, call), good_calls in itertools.product(calls.items(), [0, 4]):
        calls_left = itertools.count(good_calls, -1)
        model = QuantumMLPClassifier(2, inner_product=Failing(), rank=2, random_state=0)
        model.set_params(**WHOLE_BATCHES | {"batch_size": 2 if name == "partial_fit" else 6})
        with contextlib.suppress(JobError):
            call(model)
        pickled = pickle.dumps(model.set_params(inner_product=Exact()))
        weights = 1 + y if name == "weighted fit" else None
        model.resume(x, y, weights)
        recorded[name, good_calls] = {
            "pickled": pickled,
            "sample_weight": weights,
            "n_iter": model.n_iter_,
            "outputs": model.network_.evaluate(x),
        }
    return recorded


if __name__ == "__main__":
    lines = [
        json.dumps(item)[1:-1].replace(", ", ": ", 1)
        for item in signatures(Path(sys.argv[1])).items()
    ]
    folder = HERE / sys.argv[2]
    folder.mkdir()
    (folder / "signatures.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (folder / "notebooks.json.gz").write_bytes(notebooks(Path(sys.argv[1])))
    (folder / "places.json").write_text(places(Path(sys.argv[1])))
    (folder / "models.pickle.gz").write_bytes(gzip.compress(pickle.dumps(models()), mtime=0))
