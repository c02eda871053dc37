"""`resume` carries on the call that was cut short, with that call's data and no other."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, TargetEncoder

from qffnn import Exact, QuantumMLPClassifier
from qffnn.circuits import JobError

X = np.random.default_rng(0).normal(size=(40, 3)).round(1) * [1, 1, 0.01]
Y, WEIGHTS = (X[:, 0] > 0).astype(int), 1 + np.arange(40) % 3
BLOCKS_PER_STEP = 3

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Failing(Exact):
    """Fails once, in the step after `steps` whole ones."""

    def __init__(self, steps=0):
        self.steps, self.asked = steps, 0

    def estimate(self, products, rng):
        self.asked += 1
        if self.asked == BLOCKS_PER_STEP * self.steps + 1:
            raise JobError("the device went away")
        return products.exact


def classifier(**changes):
    return QuantumMLPClassifier(4, **{"batch_size": 4, "n_iter": 80, "random_state": 0} | changes)


def fit(model, x=X, y=Y, sample_weight=None):
    return model.fit(x, y, sample_weight)


def partial_fit(model, x=X, y=Y, sample_weight=None):
    return model.partial_fit(x, y, [0, 1], sample_weight)


def cut_short(model, steps, call=fit, *data, match=None):
    with pytest.raises(JobError, match=match):
        call(model.set_params(inner_product=Failing(steps)), *data)
    return pickle.loads(pickle.dumps(model))


def nudged(values, index, by):
    values = np.array(values)
    values[index] += by
    return values


every_path = pytest.mark.parametrize(
    "call, steps", [(fit, 0), (fit, 5), (partial_fit, 0), (partial_fit, 5)]
)


@every_path
def test_other_data_are_refused_and_nothing_is_lost(call, steps):
    model = cut_short(classifier(), steps, call, X, Y, WEIGHTS)
    order = np.r_[1, 0, 2:40]
    for cause, *data in [
        ("X has other values", 2 * X, Y, WEIGHTS),
        ("X has other values", nudged(X, (17, 2), 1e-4), Y, WEIGHTS),
        ("X has other values", nudged(X, (17, 2), np.nan), Y, WEIGHTS),
        ("X has other values", X[order], Y[order], WEIGHTS[order]),
        ("X has other values", X[:, [1, 0, 2]], Y, WEIGHTS),
        ("X has 2 features in place of 3", X[:, :2], Y, WEIGHTS),
        ("y has other labels", X, 1 - Y, WEIGHTS),
        ("y has other labels", X, Y + 1, WEIGHTS),
        ("sample_weight has other values", X, Y, nudged(WEIGHTS, 5, 1)),
        ("40 rows, with sample_weight", X, Y),
        ("40 rows, with sample_weight", X[1:], Y[1:], WEIGHTS[1:]),
    ]:
        with pytest.raises(ValueError, match=cause):
            model.resume(*data)
    whole = call(classifier(), X, Y, WEIGHTS)
    np.testing.assert_array_equal(model.resume(X, Y, WEIGHTS).loss_curve_, whole.loss_curve_)


CONTAINERS = {
    "lists": lambda: (X.tolist(), Y.tolist(), WEIGHTS.tolist()),
    "pandas": lambda: (pd.DataFrame(X, columns=[*"abc"]), pd.Series(Y), pd.Series(WEIGHTS)),
    "sparse": lambda: (sparse.coo_array(X), Y, WEIGHTS),
    "float32": lambda: (X.astype(np.float32), Y.astype(np.float32), WEIGHTS / np.float32(7)),
    "by columns": lambda: (np.asfortranarray(X), Y.astype(np.uint8), WEIGHTS),
}


@every_path
@pytest.mark.parametrize("container", CONTAINERS)
def test_the_same_values_in_another_container_are_the_same_data(call, steps, container):
    plain, other = (X, Y, WEIGHTS), CONTAINERS[container]()
    for first, second in [(plain, other), (other, plain)]:
        model, whole = cut_short(classifier(), steps, call, *first), call(classifier(), *first)
        model.resume(*second)
        np.testing.assert_allclose(model.loss_curve_, whole.loss_curve_, rtol=1e-4)
        assert model.network_.dtype == whole.network_.dtype
        assert hasattr(model, "feature_names_in_") == hasattr(whole, "feature_names_in_")


@pytest.mark.parametrize("steps", [0, 5])
@pytest.mark.parametrize("transformer", [StandardScaler, PCA])
def test_a_pipeline_resumes_as_the_message_says(transformer, steps):
    x = np.column_stack([X, X[:, 0]]) + 50  # PCA's last column is then nothing but rounding
    pipe = make_pipeline(transformer(), classifier(inner_product=Failing(steps)))
    with pytest.raises(JobError):
        pipe.fit(x, Y)
    with pytest.raises(ValueError, match=r"pipe\[-1\].resume\(pipe\[:-1\].transform\(X\), y\)"):
        pipe[-1].resume(x, Y)
    pipe[-1].resume(pipe[:-1].transform(x), Y)
    whole = make_pipeline(transformer(), classifier()).fit(x, Y)
    np.testing.assert_allclose(pipe.predict_proba(x), whole.predict_proba(x))


@pytest.mark.filterwarnings("ignore::FutureWarning")  # its way of seeding changes with the version
def test_a_pipeline_that_cross_fits_is_told_a_call_that_works():
    def pipeline(**changes):
        return make_pipeline(TargetEncoder(random_state=0), StandardScaler(), classifier(**changes))

    x, pipe = X[:, :2].round(), pipeline(inner_product=Failing(5))
    with pytest.raises(JobError):
        pipe.fit(x, Y)
    with pytest.raises(ValueError, match="TargetEncoder") as caught:
        pipe[-1].resume(pipe[:-1].transform(x), Y)
    (advice,) = re.findall(r"pipe\[-1\].resume.*?\), y\)", str(caught.value))
    eval(advice, {"pipe": pipe, "X": x, "y": Y})
    np.testing.assert_array_equal(pipe.predict_proba(x), pipeline().fit(x, Y).predict_proba(x))


@pytest.mark.parametrize("steps", [0, 5])
def test_a_resumed_fit_warns_of_a_failure_to_learn(steps):
    model = cut_short(classifier(), steps, fit, X + 1000)
    with pytest.warns(ConvergenceWarning, match="features are large") as caught:
        model.resume(X + 1000, Y)
    assert caught[0].filename == __file__
    cut_short(classifier(), steps, partial_fit, X + 1000).resume(X + 1000, Y)  # it never warns


@pytest.mark.parametrize("second", [fit, partial_fit])
def test_a_call_that_fails_at_once_leaves_the_earlier_resume_point(second):
    model = cut_short(cut_short(classifier(), 70), 0, second, match="keeps its 70 steps")
    assert model.n_iter_ == 70
    counting = Failing(steps=1000)
    model.set_params(inner_product=counting).resume(X, Y)
    assert counting.asked == BLOCKS_PER_STEP * 10
    np.testing.assert_array_equal(model.loss_curve_, fit(classifier()).loss_curve_)
    with pytest.raises(ValueError, match="no unfinished training"):
        model.resume(X, Y)


def test_the_data_say_which_of_two_calls_to_finish():
    for x in (X, -X):
        model = cut_short(cut_short(classifier(), 70), 0, fit, -X)
        whole = fit(classifier(), x)
        np.testing.assert_array_equal(model.resume(x, Y).loss_curve_, whole.loss_curve_)
