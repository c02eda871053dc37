"""The paper's algorithm on MNIST: run once for each seed, and priced in many ways."""

from collections.abc import Callable, Iterable
from functools import cache, partial

import numpy as np
import pandas as pd

from qffnn._checks import Array
from qffnn.cost import CostTracker
from qffnn.datasets import Dataset
from qffnn.estimators import L2Sampling, Products, Ripe, TaperedRipe
from qffnn.estimators.amplitude import median_law
from qffnn.estimators.nesting import plan_by_law
from qffnn.estimators.ripe import NORM_SHARE
from qffnn.experiments import paper
from qffnn.experiments._parallel import Row
from qffnn.experiments._run_cache import complete_table
from qffnn.network import Network
from qffnn.training import Step, train

EPSILON = 0.3
LITERAL = Ripe(EPSILON, paper.GAMMA, power_of_two=True, peek=False, nested=True)
# Every build is priced on the middle iteration of each stretch of this many.
PRICING_STRIDE = 25


@cache
def sure_half_width(repeats: int, gamma: float) -> float:
    """The least h for which a median keeps within 2π·h·S/G of the truth, but for a chance `gamma`.

    It is the worst case over a scan of the truth on a large grid, where the cosine is steepest.
    """
    grid, step, worst = 256, 0.005, 0.0
    for peak in grid / 4 + np.arange(0, 1, step):
        truth = np.sin(np.pi * peak / grid) ** 2
        estimates, law = median_law(truth, grid, repeats)
        errors = abs(estimates - truth) * grid / np.pi
        order = np.argsort(errors)
        worst = max(worst, errors[order][np.searchsorted(law[order].cumsum(), 1 - gamma)])
    return float(np.ceil(100 * (worst + step)) / 100)


def careful_costs(
    products: Products,
    repeats: int = 5,
    half_width: float | None = None,
    direct: bool = False,
    centred: bool = False,
) -> Array:
    """The queries of RIPE with no padding, on any whole grid G ≥ 2π·h·S/ε, without peeking.

    By default h is the `sure_half_width`. A history is measured and amplified as in
    ``Ripe(nested=True)``, or else takes the `direct` route. A `centred` run counts from the middle
    of its grid, as in ``TaperedRipe(centred=True)``.
    """
    tables, tolerance = products.stack.tables, EPSILON
    half_width = half_width or sure_half_width(repeats, paper.GAMMA * (1 - NORM_SHARE))
    if direct or tables is None:
        norms = products.stack.direct_norms()
        rounds = measuring = np.zeros(len(norms))
    else:
        unpadded = tables._replace(tag_qubits=np.log2(tables.n_terms))
        contract = EPSILON / 3, paper.GAMMA * NORM_SHARE
        rounds, norms, measuring = plan_by_law(products.stack_norms, unpadded, *contract, None)
        tolerance -= EPSILON / 3
    scales = np.outer(products.vector_norms.astype(np.float64), norms)
    grids = np.maximum(2, np.ceil(2 * np.pi * half_width * scales / tolerance))
    uses = 2 * grids - 1
    if centred:
        # A measurement's grids are even, so a half overcounts each of its runs by half a query.
        uses, measuring = grids - 1 + grids % 2, measuring / 2
    return (scales > 0) * repeats * uses * (2 * rounds + 1) + measuring / len(scales)


PRICES: dict[str, Callable[[Products], Array]] = {
    "bill": LITERAL.costs,
    "ideal": Ripe(EPSILON).costs,
    "blind": Ripe(EPSILON, peek=False).costs,
    "finer": Ripe(2 * EPSILON / 3, peek=False).costs,
    "unpadded": partial(careful_costs, repeats=7, half_width=1),
    "padded": Ripe(EPSILON, peek=False, nested=True).costs,
    "five": partial(careful_costs, half_width=1),
    "careful": careful_costs,
    "direct": partial(careful_costs, direct=True),
    "tapered": TaperedRipe(EPSILON).costs,
    "centred": partial(careful_costs, centred=True),
    "centred_direct": partial(careful_costs, direct=True, centred=True),
    "centred_tapered": TaperedRipe(EPSILON, centred=True).costs,
    "inspired": L2Sampling(EPSILON, peek=False).costs,
    "inspired_direct": L2Sampling(EPSILON, peek=False, direct=True).costs,
}


def papers_runs(
    data: Dataset | tuple,
    seed: Iterable[int] = (0, 1, 2),
    n_iter: int | None = None,
    n_jobs: int = -1,
) -> pd.DataFrame:
    """Train the paper's MNIST network under `LITERAL`, on tracked weights.

    Returns
    -------
    DataFrame
        A row for each seed. "accuracy" is on the last two arrays of `data`, under the noise.
        "steps" is TM·E. Each name in `PRICES` has a column of queries over that, of which "bill"
        is the literal build's, and "priced" holds them by iteration. "cost" holds the R factors,
        and "first_scale" is the mean ‖X‖₁‖a‖ of the first layer at the end.
    """
    jobs = [({"seed": each}, (each, n_iter, *data)) for each in seed]
    return complete_table(_priced_run, jobs, n_jobs)


def papers_bills(data: Dataset | tuple, n_iter: int | None = None) -> pd.Series:
    """The first of `papers_runs`, with each price as a bill, so that 1 breaks even.

    A bill is the queries over "ordinary", the 2·TM·E steps of ordinary training. The literal
    build's is "literal", and "priced" is a table of the bills of single iterations.
    """
    run = papers_runs(data, [0], n_iter).iloc[0]
    renamed = {"bill": "literal"}
    bills = (run[list(PRICES)] / 2).rename(renamed)
    priced = (pd.DataFrame(run.priced).set_index("t") / 2).rename(columns=renamed)
    others = run[["accuracy", "cost", "first_scale"]]
    return pd.Series({**bills, **others, "ordinary": 2 * run.steps, "priced": priced})


def _priced_run(seed: int, n_iter: int | None, *data: Array) -> Row:
    x, y, x_test, y_test = data
    recipe = paper.mnist_model(**{"n_iter": n_iter} if n_iter else {})
    start_rng, training_rng, test_rng = np.random.default_rng(seed).spawn(3)
    sizes = [x.shape[1], *np.ravel(recipe.hidden_layer_sizes).tolist(), int(y.max()) + 1]
    network = Network(sizes, rank=recipe.rank, weights="tracked", rng=start_rng, dtype=x.dtype)
    tracker, priced = CostTracker(network), {}

    def price(step: Step) -> None:
        if step.t % PRICING_STRIDE == PRICING_STRIDE // 2 + 1:
            asked = step.forward.products + step.backward.products
            priced[step.t] = [sum(costs(each).sum() for each in asked) for costs in PRICES.values()]

    train(
        network,
        x,
        network.targets(y),
        LITERAL,
        batch_size=recipe.batch_size,
        n_iter=recipe.n_iter,
        learning_rate=recipe.learning_rate,
        observers=[tracker, price],
        rng=training_rng,
    )
    classical_steps = recipe.batch_size * network.n_edges
    bills = pd.DataFrame.from_dict(priced, "index", columns=list(PRICES)) / classical_steps
    first_norms = network.layers[0].weights.rows.direct_norms()
    return {
        "accuracy": np.mean(network.classify(x_test, LITERAL, test_rng) == y_test),
        "steps": recipe.n_iter * classical_steps,
        **bills.mean(),
        "priced": {"t": bills.index.to_numpy(), **{name: bills[name].to_numpy() for name in bills}},
        "cost": tracker.result(),
        "first_scale": first_norms.mean() * np.linalg.norm(x_test, axis=1).mean(),
    }
