"""`figures/own_vectors/law.js` repeats RIPE's plan and law. Node runs it here, against both."""

import json
import shutil
import subprocess
from importlib.resources import files

import numpy as np
import pytest

from qffnn import Ripe

AWKWARD_PAIRS = [([1, 2], [2, 4]), ([1, -2], [-1, 2]), ([2, 0], [0, -1]), ([1, 1], [1, 1.0001])]


@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
def test_the_script_has_the_packages_plan_cost_and_whole_law():
    rng, cases = np.random.default_rng(0), []
    for i in range(200):  # every setting of the figure's two sliders
        drawn = rng.normal(size=(2, rng.integers(1, 9))) * 10 ** rng.uniform(-1, 0.6, (2, 1))
        x, y = AWKWARD_PAIRS[i // 7 % 4] if i % 7 == 0 else drawn.tolist()
        cases.append([x, y, (i // 20 + 1) / 20, (i % 20 + 1) / 100, i % 3 > 0])
    script = files("qffnn.figures.own_vectors").joinpath("law.js").read_text(encoding="utf-8")
    script += f"const trials = {json.dumps(cases)}.map((each) => plan(...each));"
    script += "console.log(JSON.stringify(trials.map((trial) => [trial, law(trial)])));"
    node = ["node", "--input-type=module"]
    printed = subprocess.check_output(node, input=script, encoding="utf-8")

    for (x, y, epsilon, gamma, peek), (trial, law) in zip(cases, json.loads(printed), strict=True):
        ripe, truth = Ripe(epsilon, gamma, peek=peek), np.dot(x, y)
        assert [trial["S"], trial["p"], trial["G"]] == pytest.approx(ripe.plan(x, y), abs=1e-12)
        assert (trial["Q"], trial["queries"]) == (ripe.n_repeats, ripe.cost(x, y))
        assert trial["tolerance"] == pytest.approx(ripe.tolerance(truth))
        values, chances = ripe.law(x, y)
        np.testing.assert_allclose([it["value"] for it in law[::-1]], values, rtol=0, atol=1e-10)
        np.testing.assert_allclose([it["chance"] for it in law[::-1]], chances, rtol=0, atol=1e-9)
