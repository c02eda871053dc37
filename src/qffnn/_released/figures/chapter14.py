from collections.abc import Mapping

import pandas as pd
from pandas.io.formats.style import Styler

from qffnn._chapters.ch14.figures import NoisyPass, duration, memory_sizes, misses, noise_explorer

__all__ = ["NoisyPass", "duration", "memory_sizes", "misses", "noise_explorer", "pass_table"]


def pass_table(passes: Mapping[str, NoisyPass], epsilon: float) -> Styler:
    """A row for each machine: how its estimates shrink and miss, and the flowers it gets right."""
    columns = {"estimate / true value": "{:.2f}", "misses": "{:.0%}", "flowers right": "{}"}
    rows = [(run.slope(), run.misses(epsilon).mean(), run.correct) for run in passes.values()]
    return pd.DataFrame(rows, list(passes), list(columns)).style.format(columns)
