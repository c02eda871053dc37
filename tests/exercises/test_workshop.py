"""The workshop's parts, joined: against the package's own algorithm, and with a reader's slips."""

import numpy as np
import pytest
from asker import Asker
from scipy.stats import chi2_contingency, chisquare, ks_2samp
from wrong_answers.workshop import edited

from qffnn import Exact, L2Sampling, Network, Ripe, train
from qffnn._notebook.exercises import book_exercises
from qffnn._special.laws import outcome_law
from qffnn.cost import WorkCounter, evaluation_work
from qffnn.datasets import load_iris
from qffnn.estimators import Products
from qffnn.exercises import train_iris
from qffnn.exercises._workshop import program
from qffnn.exercises._workshop.given import matrix_of
from qffnn.exercises._workshop.machine import Machine
from qffnn.exercises._workshop.program import ETA, SIZES, M, Program
from qffnn.exercises._workshop.run import FAILING, Run
from qffnn.exercises._workshop.solutions import PARTS, Tree

IRIS = load_iris()
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def nested(epsilon=0.3, gamma=0.05):
    return Ripe(epsilon, gamma, nested=True, peek=False, power_of_two=True)


def finished(parts=None, epsilon=0.3):
    run = Run(parts or {}, dict.fromkeys(parts or {}, FAILING), epsilon, 0.05, 0)
    run.finish()
    return run


@pytest.fixture
def one_pass(monkeypatch):
    monkeypatch.setattr(program, "STEPS", 30)


@pytest.fixture(scope="module")
def twins():
    """Thirty exact steps by the parts and by the package, and both bills for them."""

    def exact_but_billed(records, biases, x, y, eta, inner):
        def exact(terms, batch):
            inner(terms, batch)
            return batch @ terms.sum(axis=(0, 1))

        PARTS["B.4"](records, biases, x, y, eta, exact)

    ours = Program(PARTS | {"B.4": exact_but_billed}, 0.3, 0.05, 0, load_iris())
    theirs = Network(SIZES, rank=M, weights="implicit", rng=0, dtype=np.float64)
    counter, plain = WorkCounter(nested()), WorkCounter(Exact())
    for _, (x, y) in zip(range(30), ours.batches(), strict=False):
        ours.step(x, y)
        one_step = {"batch_size": M, "n_iter": 1, "learning_rate": ETA, "rng": 0}
        train(theirs, x, y, Exact(), observers=[counter, plain], **one_step)
    assert plain.total / 30 * program.STEPS == 48_000  # as the notebook says
    return ours, theirs, ours.machine.queries, counter.total


def test_the_steps_are_the_packages_and_so_is_their_bill(twins):
    ours, theirs, our_bill, their_bill = twins
    outputs = PARTS["B.5"](ours.records, ours.biases, IRIS.x_test, np.dot)
    assert np.allclose(outputs, theirs.evaluate(IRIS.x_test), atol=1e-5)
    # The package prices each measurement at its likeliest reading, and ours are drawn.
    assert our_bill == pytest.approx(their_bill, rel=0.01)


@pytest.mark.parametrize(("epsilon", "gamma"), [(0.3, 0.05), (1, 0.3)])
def test_a_nested_estimate_has_the_packages_law_and_price(twins, epsilon, gamma):
    ours, theirs, *_ = twins
    terms, flower = ours.records[0].row(0), IRIS.x_test[:1].astype(float)
    block, rng = Products(theirs.layers[0].weights.rows, flower), np.random.default_rng(0)
    joined, machine, bills, drawn = (
        Program(PARTS, epsilon, gamma, 1, load_iris()),
        nested(epsilon, gamma),
        [0],
        [],
    )
    for _ in range(1500):
        drawn.append([joined.inner(terms, flower)[0], machine.estimate(block, rng)[0, 0]])
        bills.append(joined.machine.queries)
    assert np.median(np.diff(bills)) == machine.costs(block)[0, 0]
    values, which = np.unique(np.round(drawn, 4), return_inverse=True)
    counts = np.array([np.bincount(it, minlength=len(values)) for it in which.reshape(-1, 2).T])
    is_common = counts.sum(axis=0) >= 20
    assert counts[:, is_common].sum() > 2700 and is_common.sum() > 1
    assert chi2_contingency(counts[:, is_common]).pvalue > 0.001


def test_both_tests_are_billed_as_the_package_bills_explicit_weights(twins):
    ours = twins[0]
    written_out = Network(SIZES, rng=0, dtype=np.float64)
    for layer, record, b in zip(written_out.layers, ours.records, ours.biases, strict=True):
        layer.weights.add(1, np.eye(len(b)), matrix_of(record) - layer.weights.matrix)
        layer.bias[:] = b
    for score, estimator in [
        (ours.test_by_ripe(), Ripe(peek=False, power_of_two=True)),
        (ours.test_by_sampling(), L2Sampling(peek=False)),
    ]:  # the package prices an exact pass, so the second layer's inputs differ a little
        priced = 30 * evaluation_work(written_out, IRIS.x_test, estimator)
        assert score.work == pytest.approx(priced, rel=0.02)


@pytest.mark.parametrize("p", [0.2, 0.93])
def test_an_angle_is_drawn_from_the_circuits_law(p):
    machine = Machine(0.3, 0.05, np.random.default_rng(0))
    j = [round(16 * machine.draw_angle(p, 16) / np.pi) for _ in range(20_000)]
    assert chisquare(np.bincount(j), 20_000 * outcome_law(p, 16)).pvalue > 0.001
    assert machine.queries == 20_000 * 31
    assert {machine.draw_angle(0, 8), machine.draw_angle(1, 8)} == {0, np.pi / 2}


def test_sampling_through_the_tree_has_the_packages_law():
    x, y, rng = np.array([1.0, 2, 3]), np.array([3.0, 1, 0]), np.random.default_rng(0)
    tree = Tree(x)

    def draw(size):
        return [tree.sample(rng) for _ in range(size)]

    ours = [PARTS["B.6"](x, y, 5, 3, draw) for _ in range(500)]
    theirs = L2Sampling(5, 0.05, peek=False).sample(x, y, 2000, rng)
    assert ks_2samp(np.round(ours, 6), theirs.round(6)).pvalue > 0.001


def test_what_the_notebook_says_of_epsilon_and_of_two_slips():
    rough, fine = finished(epsilon=1), finished(epsilon=0.1)
    assert 7 < fine.queries / rough.queries < 9
    assert 90 < fine.by_sampling.work / rough.by_sampling.work < 110
    by_mean = finished({"B.2": edited("ripe", "np.median", "np.mean")})
    assert min(run.accuracy for run in (rough, fine, by_mean)) >= 0.9
    negated = finished({"B.2": edited("ripe", "1 - x @ y", "1 + x @ y")})
    assert negated.losses[-1] > 2 * negated.losses[0]


@pytest.mark.usefixtures("one_pass")
def test_the_books_part_stands_in_for_one_that_is_missing_or_wrong(capsys):
    books = train_iris({})
    assert "0 of 6 parts yours" in capsys.readouterr().out
    parts = {"B.1": Tree, "B.2": lambda x, y, *_: x @ y, "B.5": lambda *_: ...}
    mixed = train_iris(parts)
    report = capsys.readouterr().out
    assert "1 of 6 parts yours" in report and "the book's, as yours fails its check" in report
    assert (mixed.yours, mixed.losses) == (["B.1"], books.losses)

    exact = train_iris(parts, failing=True)
    assert exact.yours == ["B.1", "B.2"] and 0 == exact.by_ripe.work < exact.queries < books.queries


class Astray(Tree):
    def sample(self, rng):
        return self.n + 1


@pytest.mark.usefixtures("one_pass")
@pytest.mark.parametrize(
    ("number", "part", "words", "was_tested"),
    [
        ("B.1", Astray, "sample gave 5 for 4 entries", True),
        ("B.2", lambda *_: np.nan, "finite number", False),
        ("B.2", lambda x, y, e, Q, draw: draw(2, 8), "between 0 and 1", False),
        ("B.2", lambda x, y, e, Q, draw: draw(0.5, 2**40), "the limit here", False),
        ("B.3", lambda terms, _: terms.sum(axis=(0, 1)), "three things", False),
        ("B.4", lambda records, *_: records[9], "IndexError in line", False),
        ("B.4", lambda _, biases, *__: biases[0].fill(np.nan), "no longer finite", False),
        ("B.5", lambda *_: np.zeros(30), "the shape (30, 3)", False),
        ("B.6", lambda x, y, e, Q, draw: draw(10**9), "the limit here", True),
    ],
)
def test_every_part_serves_and_one_that_breaks_is_named(number, part, words, was_tested):
    run = finished({number: part})
    (told,) = [line for line in run.summary() if f"stopped in your {number}" in line]
    assert words in told
    assert (run.accuracy is not None) == was_tested


@pytest.mark.parametrize(
    ("parts", "settings", "message"),
    [
        ([Tree], {}, "must be a dict"),
        ({"B.7": Tree}, {}, "a part's number"),
        ({"B.1": 3}, {}, "without calling it"),
        ({}, {"epsilon": 0}, "epsilon must be positive"),
        ({}, {"gamma": 1}, "gamma must lie"),
    ],
)
def test_a_bad_call_names_the_cause(parts, settings, message):
    with pytest.raises((TypeError, ValueError), match=message):
        train_iris(parts, **settings)


@pytest.mark.parametrize(
    "number, old, new, told",
    [
        (
            "B.2",
            "S = norm(x)",
            "S = nrom(x)",
            [
                "in your B.2. NameError in line 2",
                "nrom(x) * ",
                "B.2 was called by your B.4, in line 4:\n    s = [inner(",
            ],
        ),
        (
            "B.4",
            "record.row(j), a",
            "record.row(j)[0], a",
            [
                "in your B.4, which fails",
                "your B.3 cannot use: ValueError in line 2",
                "B.3 was called by your B.4, in line 4",
            ],
        ),
    ],
)
def test_the_page_shows_the_chain_of_the_readers_parts_and_each_ones_own_line(
    number, old, new, told
):
    answers = [
        {"number": it, "name": exercise.function, "stopped": False}
        | {"given": "\n".join(given.source for given in exercise.given)}
        | {"code": exercise.solution.replace(old, new) if it == number else exercise.solution}
        for it, exercise in book_exercises().items()
        if it in PARTS
    ]
    summary = Asker()("train", answers=answers, epsilon=1, gamma=0.3, seed=0, failing=True)[
        "summary"
    ]
    assert [words for words in told if words not in "\n".join(summary)] == [], summary


@pytest.mark.usefixtures("one_pass")
def test_the_page_trains_past_code_that_does_not_run_or_had_to_be_stopped():
    def answer(number, code, stopped=False):
        name = PARTS[number].__name__
        return {"number": number, "name": name, "given": "", "code": code, "stopped": stopped}

    answers = [
        answer("B.1", "class Tree(:"),
        answer("B.2", "while True: pass", stopped=True),
        answer("B.3", "exit()"),
        answer("B.5", "from qffnn.exercises._workshop.solutions import evaluate"),
    ]
    page = Asker()
    reply = page("train", answers=answers, epsilon=1, gamma=0.3, seed=0, failing=False)
    reports = [message for message in page.messages if "report" in message]
    whose = [
        row[2].removeprefix("the book's").removeprefix(", as yours ") for row in reply["table"]
    ]
    assert whose == ["does not run", "had to be stopped", "does not run", "", "yours", ""]
    assert not reply["failed"] and len(reports) > len(reply["losses"]) == 31
