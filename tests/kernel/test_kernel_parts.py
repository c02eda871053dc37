"""The pieces of the compiled samplers, to a precision that sampling could not show."""

import itertools

import numba
import numpy as np
import pytest

from qffnn import LimitError, Ripe, TaperedRipe
from qffnn._kernel import dithered, elementary, on_grid, spectrum_boxes, streams
from qffnn._kernel.ripe import plan
from qffnn.estimators import nesting
from qffnn.estimators.amplitude import LARGEST_GRID, median_law
from qffnn.estimators.histories import TableSizes
from qffnn.estimators.products import MatrixRows, Products, norms_of_rows
from qffnn.estimators.ripe import Sizing


def over(function, *arguments):
    """Apply a helper that only compiled code can call to every row of its arguments."""
    compiled = numba.njit(lambda row: function(*row))
    return np.array([compiled(row) for row in zip(*np.broadcast_arrays(*arguments), strict=True)])


@numba.njit
def uniform_draws(key, size):
    return np.array([streams.uniform(key, i) for i in range(size)])


@numba.njit
def norm_draws(key, size):
    return uniform_draws(streams.random_bits(key, -1), size)


@numba.njit
def stream_bits(key, counter):
    return streams.random_bits(key, counter)


def awkward_block():
    rng = np.random.default_rng(0)
    matrix, vectors = rng.normal(size=(2, 30, 5)) * np.geomspace(1e-4, 300, 30)[:, None]
    matrix[0], vectors[0], vectors[20], vectors[21] = 0, 0, matrix[20], -matrix[21]
    return matrix, vectors


def one_run_cdf(centre, grid):
    return median_law(np.sin(np.pi * centre / grid) ** 2, grid)[1].cumsum()


@pytest.mark.parametrize(
    ("function", "reference", "x"),
    [
        (elementary.sin_pi, lambda x: np.sin(np.pi * x), np.linspace(-0.5, 0.5, 2001)),
        (elementary.arccos_in_turns, lambda x: np.arccos(x) / 2 / np.pi, np.linspace(-1, 1, 2001)),
        (elementary.log, np.log, np.geomspace(2.0**-53, 1, 2001)),
    ],
)
def test_elementary_functions_reach_double_precision(function, reference, x):
    np.testing.assert_allclose(over(function, x), reference(x), rtol=1e-15)


def test_the_stream_is_splitmix64():
    known = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    assert [stream_bits(np.uint64(0), i) for i in (1, 2, 3)] == known


@pytest.mark.parametrize("states", ["unit", "weighted"])
@pytest.mark.parametrize("norms", ["exact", "estimated"])
@pytest.mark.parametrize("power_of_two", [False, True])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_planning_equals_the_plain_version(states, norms, power_of_two, dtype):
    key = streams.new_key(np.random.default_rng(7))
    matrix, vectors = np.array(awkward_block(), dtype)
    products = Products(MatrixRows(matrix), vectors)

    class SameErrors:
        def uniform(self, low, high, shape):
            draws = norm_draws(key, np.prod(shape))
            return low + (high - low) * draws.reshape(-1, 2).T.reshape(shape)

    ripe = Ripe(0.3, states=states, norms=norms, power_of_two=power_of_two)
    plain_scale, amplitude, plain_grid = map(np.ravel, ripe.plans(products, SameErrors()))
    sizing = Sizing(0.3, states == "weighted", norms == "estimated", power_of_two)._asdict()
    block = products.exact, products.stack_norms, products.vector_norms
    scale, centre, grid, *_ = plan(*block, LARGEST_GRID, np.random.default_rng(7), **sizing)
    np.testing.assert_array_equal(grid, plain_grid)
    np.testing.assert_allclose(scale, plain_scale, rtol=1e-14)
    np.testing.assert_allclose(np.sin(np.pi * centre / grid) ** 2, amplitude, rtol=0, atol=1e-15)


@pytest.mark.parametrize("states", ["unit", "weighted"])
@pytest.mark.parametrize("norms", ["exact", "estimated"])
@pytest.mark.parametrize("power_of_two", [False, True])
@pytest.mark.parametrize("peek", [False, True])
def test_ripes_bill_is_that_of_the_plain_plan(states, norms, power_of_two, peek):
    matrix, vectors = awkward_block()
    products = Products(MatrixRows(matrix), vectors)
    ripe = Ripe(states=states, norms=norms, power_of_two=power_of_two, peek=peek)
    scale, _, grid = ripe.plans(products)
    np.testing.assert_array_equal(ripe.costs(products), 7 * (2 * grid - 1) * (scale > 0))
    vectors[3, 0] = np.nan
    with pytest.raises(ValueError, match="not finite, so they have no cost"):
        ripe.costs(Products(MatrixRows(matrix), vectors))


def test_the_tapered_bill_is_that_of_the_plain_plan():
    matrix, vectors = awkward_block()
    products = Products(MatrixRows(matrix), vectors)
    scale, grid = TaperedRipe().scales_and_grids(products)
    np.testing.assert_array_equal(TaperedRipe().costs(products), (2 * grid - 1) * (scale > 0))


@pytest.mark.parametrize("is_drawn", [False, True])
@pytest.mark.parametrize(("xi", "gamma"), [(0.1, 0.005), (0.01, 0.1), (0.9, 0.9)])
def test_the_compiled_amplification_is_the_one_that_the_circuits_follow(xi, gamma, is_drawn):
    x_norms = np.append(np.random.default_rng(0).uniform(0.01, 30, 300), 0)
    tables = TableSizes(100, 7, x_norms, x_norms)
    sines = np.concatenate([[0], np.geomspace(1e-9, 1, 300)])
    key, doublings = streams.new_key(np.random.default_rng(1)), itertools.count()

    def read(members, grid, repeats):
        readings = grid * (np.arcsin(sines[members]) / np.pi)
        if is_drawn:
            stream = np.uint64(stream_bits(key, next(doublings)))
            on_grid.draw_on_grid(readings, np.full(len(members), float(grid)), repeats, stream)
        return np.pi * np.rint(readings) / grid

    plain = nesting.plan_amplification(tables, read, xi, gamma)
    norms, rng = sines * nesting.padded_spreads(tables), np.random.default_rng(1)
    compiled = nesting.plan_by_law(norms, tables, xi, gamma, rng if is_drawn else None)
    assert plain.rounds.max() > 100
    np.testing.assert_allclose(compiled, plain, rtol=1e-12)


def test_a_norm_too_small_to_measure_is_refused_by_both():
    tables = TableSizes(1, 1, np.array([1e30]), np.array([1e30]))
    with pytest.raises(LimitError, match="measuring a norm"):
        nesting.plan_by_law(np.ones(1), tables, 0.1, 0.05, None)
    with pytest.raises(LimitError, match="measuring a norm"):
        nesting.plan_amplification(tables, lambda members, *_: np.zeros(len(members)), 0.1, 0.05)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.int64, ">f8"])
@pytest.mark.parametrize("shape", [(3, 5), (1, 4099), (4099, 1), (71, 67)])
def test_norms_do_not_depend_on_size_or_layout(shape, dtype):
    matrix = (9 * np.random.default_rng(0).normal(size=shape)).astype(dtype)
    frozen = np.broadcast_to(matrix, shape)
    for layout in (matrix, np.asfortranarray(matrix), np.repeat(matrix, 2, 1)[:, ::2], frozen):
        np.testing.assert_allclose(norms_of_rows(layout), np.linalg.norm(matrix, axis=1), rtol=1e-5)


def test_the_full_distribution_function_equals_the_tabulated_one():
    cases, expected = [], []
    for grid, share in itertools.product([*range(2, 50), 1000, 10**6 + 1], [0.013, 0.23, 0.4991]):
        if grid < 10**6 or share == 0.23:
            centre = grid * share + 0.0003
            cdf = one_run_cdf(centre, grid)
            near = int(centre) + np.arange(-30, 30)
            for k in np.unique(np.clip([0, *near, grid // 7, grid], 0, grid // 2 - 1)):
                cases.append((float(k), min(centre, grid - centre), float(grid)))
                expected.append(cdf[k])
    errors = np.abs(over(on_grid._folded_cdf, *np.array(cases).T) - expected)
    assert (errors < 5e-15 * np.array(cases)[:, 2]).all()  # the table's centre is this uncertain


def test_the_rough_law_stays_well_inside_its_error_bound():
    cases, expected = [], []
    for grid in [*range(2, 26), 64, 101, 2000]:
        for floor in {0, 1, 2, grid // 4, *range(grid // 2 - 2, grid // 2 + 1)}:
            for offset in np.linspace(0.001, 0.999, 31):
                if floor >= 0 and floor + offset <= grid / 2:
                    room = grid - 2 * floor
                    folded_back = np.sinc(1 - offset) ** 2 if room < 2 else 0
                    cases.append((floor, offset, room))
                    expected.append(one_run_cdf(floor + offset, grid)[floor] - folded_back)
    floor, offset, room = np.array(cases, np.float32).T
    split, error, lower_mass, upper_mass = over(on_grid._rough_law, floor, offset, room).T
    assert (np.abs(split - expected) < 0.8 * error).all()
    np.testing.assert_allclose(lower_mass, np.sinc(offset) ** 2, atol=1e-6)
    np.testing.assert_allclose(upper_mass, np.sinc(1 - offset) ** 2, atol=1e-6)


@pytest.mark.parametrize("repeats", [1, 3, 7, 101])
@pytest.mark.parametrize("grid", [2, 3, 4, 5, 6, 7, 30, 501])
def test_every_draw_is_the_inverse_of_the_exact_law(grid, repeats):
    key, each = np.uint64(grid), 500
    centres = np.linspace(0, grid / 2, 38)
    readings = np.repeat(centres, each)
    on_grid.draw_on_grid(readings, np.full(len(readings), float(grid)), repeats, key)
    levels = uniform_draws(key, len(readings)).reshape(-1, each)
    for centre, level, drawn in zip(centres, levels, readings.reshape(-1, each), strict=True):
        law = median_law(np.sin(np.pi * centre / grid) ** 2, grid, repeats)[1]
        np.testing.assert_array_equal(drawn, np.searchsorted(law.cumsum(), level))


def test_the_boxes_enclose_the_density_of_the_dither():
    edges, table = dithered._boxes()
    widths = np.diff(edges)
    density = np.sinc(edges[:-1] + widths * np.linspace(0, 1, 101)[:, None]) ** 2
    heights = dithered.BOX_AREA / widths
    assert (density <= heights * (1 + 1e-9)).all()
    assert (density >= table[: len(widths), 0] * heights * (1 - 1e-9)).all()
    assert len(widths) < dithered.N_BOXES  # one is left for the tail
    assert dithered.BOX_AREA * edges[-1] >= 1 / np.pi**2


@pytest.mark.parametrize("third", [0, 0.11, 1 / 3])
def test_the_boxes_enclose_the_spectrum_of_every_grid(third):
    tables, areas = spectrum_boxes.boxes(third)
    for grid in [*range(3, 35), 64, 301]:
        row = min(grid, spectrum_boxes.SHARED) - spectrum_boxes.COARSEST
        (edges, stretches), area = tables[row, :-1].T, areas[row]
        inside = edges[:-1] + np.diff(edges) * np.linspace(0, 1, 5)[:, None]
        tail = edges[-1] + np.linspace(0, grid / 2, 500)
        x = np.pi * (np.arange(grid) + 0.5) / grid
        window = np.sin(x) - third * np.sin(3 * x)
        in_boxes, in_tail = (
            (np.cos(e[..., None] * (2 * x - np.pi)) @ window / grid) ** 2 * (e <= grid / 2)
            for e in (inside, tail)
        )
        assert (area / stretches[:-1] <= in_boxes + 1e-300).all()
        assert (in_boxes <= area / np.diff(edges)).all()
        assert (in_tail <= 3 * area * edges[-1] ** 3 / tail**4).all()
        sure_share = np.sum(np.diff(edges) / stretches[:-1]) / len(edges)
        assert sure_share > 0.96  # the rest take the slow path


def test_a_key_is_the_generators_next_integer():
    quick, plain = np.random.default_rng(5), np.random.default_rng(5)
    assert streams.new_key(quick) == plain.integers(2**64, dtype=np.uint64)
