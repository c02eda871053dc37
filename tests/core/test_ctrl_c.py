"""Ctrl-C at any line of a fit loses no whole step, and `resume` ends where the fit would have."""

import gc
import pickle
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import qffnn
from qffnn import (
    Estimator,
    Gaussian,
    L2Sampling,
    Network,
    QuantumMLPClassifier,
    Ripe,
    SampledUpdate,
    TaperedRipe,
    train,
)
from qffnn.circuits import HadamardTest

X = np.random.default_rng(0).normal(size=(6, 2))
Y = (X[:, 0] > 0).astype(int)
PACKAGE = Path(qffnn.__file__).parent
WATCHED = tuple(
    str(PACKAGE / name)
    for name in [
        "classifier",
        "_fit/resuming",
        "training",
        "weights",
        "cost",
        "_runtime/journal",
        "_runtime/ctrl_c",
    ]
)

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


@pytest.fixture(autouse=True)
def usual_handler():
    """A test process may have been started with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def press():
    signal.raise_signal(signal.SIGINT)


def press_twice():
    press()
    press()


def throw():
    """As a debugger or another thread may, with no signal that could be held back."""
    raise KeyboardInterrupt


@contextmanager
def at_line(number, act):
    """Call `act` before the watched line of that number is run. Yields the lines, in order."""
    lines, tracer = [], sys.gettrace()

    def on_line(frame, event, _):
        if event == "line":
            lines.append((frame.f_code.co_name, frame.f_code.co_filename, frame.f_lineno))
            if len(lines) - 1 == number:
                sys.settrace(tracer)
                act()
        return on_line

    def on_call(frame, *_):
        return on_line if frame.f_code.co_filename.startswith(WATCHED) else None

    sys.settrace(on_call)
    try:
        yield lines
    finally:
        sys.settrace(tracer)


def classifier(**changes):
    settings = {"inner_product": Gaussian(), "batch_size": 2, "n_iter": 3, "random_state": 0}
    return QuantumMLPClassifier(2, **settings | changes)


def outcome(model):
    costs = model.cost_.per_iteration["r_w_rows"] if model.cost_ else []
    return np.concatenate([model.loss_curve_, model.network_.evaluate(X).ravel(), costs]).tolist()


def cut_short_by_the_rate(model, t, act=press):
    def rate(iteration, layer):
        if (iteration, layer) == (t, 2):
            act()
        return 0.05

    with pytest.raises(KeyboardInterrupt, match="resume") as caught:
        model.set_params(learning_rate=rate).fit(X, Y)
    assert not isinstance(caught.value, Exception)
    return pickle.loads(pickle.dumps(model.set_params(learning_rate=0.05)))


@pytest.mark.parametrize(
    "act, call, weights", [(press_twice, "resume", "implicit"), (throw, "fit", "explicit")]
)
def test_a_fit_that_is_stopped_at_any_line_resumes_to_the_same_end(act, call, weights):
    start = classifier(weights=weights, track_cost=True, update=SampledUpdate())
    whole = outcome(pickle.loads(pickle.dumps(start)).fit(X, Y))
    start = pickle.dumps(start if call == "fit" else cut_short_by_the_rate(start, 1))
    undisturbed = getattr(pickle.loads(start), call)
    with at_line(None, None) as lines:
        undisturbed(X, Y)
    names = [name for name, *_ in lines]
    begun = [i for i, line in enumerate(lines) if line == lines[names.index("_step")]]
    assert len(begun) == (3 if call == "fit" else 2)

    for number in {line: i for i, line in enumerate(lines)}.values():  # its last time
        model = pickle.loads(start)
        with pytest.raises(KeyboardInterrupt), at_line(number, act):
            getattr(model, call)(X, Y)
        if act is throw:  # it can skip a `finally`
            gc.collect(0)
            signal.signal(signal.SIGINT, signal.default_int_handler)
        else:
            finished = (call == "resume") + sum(at <= number for at in begun[1:])
            assert getattr(model, "n_iter_", 0) >= finished, lines[number]
        try:
            model.resume(X, Y)
        except ValueError as error:  # it had not begun, or it had ended
            assert "no unfinished" in str(error) and not begun[0] <= number <= begun[-1]
            if number < begun[0]:
                assert call == "fit" and not hasattr(model, "network_")
                continue
        assert outcome(model) == whole, lines[number]


@pytest.mark.parametrize("act, kept", [(press, 2), (press_twice, 1), (throw, 1)])
@pytest.mark.parametrize(
    "estimator", [None, Ripe(), TaperedRipe(), L2Sampling(1), HadamardTest(1)], ids=repr
)
def test_one_press_ends_the_step_and_two_abandon_it(estimator, act, kept):
    model = cut_short_by_the_rate(classifier(inner_product=estimator), 2, act)
    assert model.n_iter_ == kept
    assert outcome(model.resume(X, Y)) == outcome(classifier(inner_product=estimator).fit(X, Y))


def test_train_says_where_to_carry_on():
    whole, network = Network([2, 3, 2], rng=0), Network([2, 3, 2], rng=0)
    given = X, whole.targets(Y), Gaussian()
    settings = {"batch_size": 2, "n_iter": 5, "learning_rate": 0.1, "rng": 0}
    with pytest.raises(KeyboardInterrupt, match="first_iteration=3") as caught:
        train(network, *given, **settings, observers=[lambda step: step.t == 2 and press()])
    rest = train(network, *given, **settings, first_iteration=caught.value.iteration)
    assert [*caught.value.losses, *rest] == train(whole, *given, **settings).tolist()


def test_a_press_that_numba_has_wrapped_is_still_known():
    def wrapped():
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    assert cut_short_by_the_rate(classifier(), 3, wrapped).n_iter_ == 2


def test_a_programs_own_handler_is_called_between_steps_and_put_back():
    class Pressing(Estimator):
        def estimate(self, products, rng):
            calls.append("estimate")
            if len(calls) == 1:
                press()
            return products.exact

    calls, own = [], lambda *_: calls.append("handler")
    signal.signal(signal.SIGINT, own)
    assert classifier(inner_product=Pressing()).fit(X, Y).n_iter_ == 3
    assert signal.signal(signal.SIGINT, signal.default_int_handler) is own
    assert calls.index("handler") == 3 and calls.count("handler") == 1


def test_another_thread_trains_as_usual():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(classifier().fit, X, Y).result().n_iter_ == 3
