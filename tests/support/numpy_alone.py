"""Uses the whole core, and prints what it found as JSON. It is run where there is only NumPy."""

import importlib.util
import json
import pickle
import warnings

from qffnn import (
    Exact,
    Gaussian,
    L2Sampling,
    L2Tree,
    Network,
    QuantumMLPClassifier,
    Ripe,
    SampledUpdate,
    TaperedRipe,
    train,
)
from qffnn.cost import BillCounter, CostTracker, WorkCounter
from qffnn.datasets import load_iris
from qffnn.experiments import iris_model

ESTIMATORS = [
    Exact(),
    Gaussian(),
    Ripe(),
    Ripe(states="weighted", norms="estimated", dither=True),
    Ripe(power_of_two=True, peek=False, nested=True),
    TaperedRipe(gamma=1e-4, centred=True),
    L2Sampling(),
    L2Sampling(1.0, method="walk", direct=True),
]
IRIS = load_iris()


def accuracies():
    for store in ("explicit", "implicit", "tracked"):
        for estimator in ESTIMATORS[:6] if store == "tracked" else ESTIMATORS[:7]:
            is_slow = isinstance(estimator, L2Sampling) and store == "implicit"
            model = QuantumMLPClassifier(6, inner_product=estimator, rank=3, weights=store)
            model.set_params(n_iter=25 if is_slow else 60, batch_size=8, learning_rate=0.2)
            model.set_params(random_state=0, update=SampledUpdate() if store == "tracked" else None)
            model = pickle.loads(pickle.dumps(model.fit(IRIS.x_train, IRIS.y_train)))
            yield model.score(IRIS.x_test, IRIS.y_test)


def without_noise():
    """Figures that no back end's own draws enter."""
    x, y = IRIS.x_train.astype(float), IRIS.y_train
    for store in ("explicit", "implicit"):
        network = Network([4, 20, 3], "sigmoid", rank=2, weights=store, rng=0)
        tracker, bill = CostTracker(network), BillCounter(network, TaperedRipe())
        counters = [WorkCounter(estimator) for estimator in ESTIMATORS]
        observers = [tracker, bill, *counters]
        settings = {"n_iter": 5, "batch_size": 16, "learning_rate": 0.1, "rng": 0}
        yield from train(network, x, network.targets(y), observers=observers, **settings)
        yield from (tracker.result().r, *(counter.total for counter in counters))
    model = iris_model(n_iter=20, random_state=0).set_params(inner_product=Exact()).fit(x, y)
    yield from model.partial_fit(x, y).predict_proba(x[:3]).ravel()
    yield from (*TaperedRipe().taper, *Ripe().law([3, 4], [4, 3])[1], Ripe(gamma=1e-9).n_repeats)
    yield from (*L2Tree([3, 0, 4]).sample(5, rng=0), *IRIS.x_test[0], *IRIS.y_test)
    yield from ESTIMATORS[-1].sample([3, 4], [4, 3], rng=0)


def complaints():
    for line in (
        "import qffnn.circuits",
        "import qffnn.figures",
        "from qffnn.experiments import sweep",
        "from qffnn.datasets import load_digits; load_digits()",
        "import qffnn._kernel.jit",
    ):
        try:
            exec(line)
        except ImportError as error:
            yield str(error)


def found():
    return {
        "accuracies": list(accuracies()),
        "without noise": list(map(float, without_noise())),
        "names": list(map(repr, ESTIMATORS)),
        "complaints": list(complaints()),
        "others": [it for it in ("scipy", "numba", "sklearn") if importlib.util.find_spec(it)],
    }


if __name__ == "__main__":
    warnings.simplefilter("error")
    print(json.dumps(found()))
