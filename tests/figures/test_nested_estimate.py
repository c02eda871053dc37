"""Chapter 7's picture of a nested estimate shows what the chapter's code and the package do."""

from itertools import combinations

import numpy as np
import pytest

from qffnn import L2Tree, Ripe
from qffnn._chapters.ch07.figures import six_cards
from qffnn._chapters.ch07.figures_nested_estimate import follow
from qffnn.circuits import nested_trial, weight_state_trial
from qffnn.estimators import Products
from qffnn.weights import ImplicitWeights, Start


@pytest.mark.parametrize("seed, epsilon", [(0, 0.3), (1, 0.3), (2, 0.1)])
def test_the_pictures_numbers_are_those_of_the_printed_code(printed, seed, epsilon):
    chapter, rng = printed(7), np.random.default_rng(seed)
    delta, past, a = rng.normal(size=(8, 2)), rng.normal(size=(8, 4)), rng.normal(size=4)
    weights = ImplicitWeights(Start(delta[:4], past[:4]))
    weights.add(1.0, delta[4:], past[4:])
    terms = chapter.Record(delta, past, M=4).row(0)
    machine = Ripe(epsilon, 0.05, nested=True, peek=False, power_of_two=True)
    shown = follow(weights, a, machine, rng)

    initial, spread = chapter.row_trial(terms)
    psi = chapter.amplified(initial, shown.rounds)
    assert shown.truth == pytest.approx(terms.sum(axis=(0, 1)) @ a)
    assert shown.chance == pytest.approx(chapter.nested_chance(psi, a))
    row = weight_state_trial(weights.rows.history(0))
    by_circuit = nested_trial(row, shown.rounds, L2Tree(a), fused=True).probability()
    assert shown.chance == pytest.approx(by_circuit)
    assert np.sin(shown.angle) * spread == pytest.approx(
        np.linalg.norm(terms.sum(axis=(0, 1))), rel=epsilon / 3
    )
    queries = shown.measuring + shown.queries[-1]
    assert queries == machine.costs(Products(weights.rows, a[None]))[0, 0]
    runs = [chapter.nested_estimates(terms, a[None], epsilon, rng) for _ in range(100)]
    assert any(np.isclose(s[0], np.median(shown.answers)) and n == queries for s, n in runs)


def test_no_words_of_the_picture_collide_or_leave_it():
    terms = np.array([[[3.0, 0, 4], [0, -2, 0]], [[0, 0, -4], [0, -2, 0]]])
    fig = six_cards(terms, np.array([2.0, 1, 2]))
    texts = [text for text in fig.axes[0].texts if text.get_text()]
    boxes = [(text.get_text(), text.get_window_extent().padded(-2)) for text in texts]
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert all(fig.bbox.contains(*box.min) and fig.bbox.contains(*box.max) for _, box in boxes)
