"""What a race found, and how it is told."""

import textwrap
from typing import Any, NamedTuple

import numpy as np

from qffnn.cost import Bill


class Entry(NamedTuple):
    """One estimator with one choice of settings. `bills` has one for each seed, or else none."""

    estimator: str
    settings: dict[str, Any]
    bills: list[Bill]

    @property
    def costs(self) -> list[float]:
        return [bill.total for bill in self.bills]

    @property
    def cost(self) -> float:
        """The mean over the seeds, or infinity if one of them fell short."""
        return float(np.mean(self.costs)) if self.bills else np.inf


class Race:
    """The result of `least_cost`.

    Attributes
    ----------
    accuracy : float
    entries : list
        Everything that was tried. Each has its `estimator`, its `settings`, the `bills` and
        `costs` of its seeds, and their mean `cost`, which is infinite if a seed fell short.
    best : dict
        The cheapest entry of each estimator, by its label.
    notes : list of str
        What the counts leave out, and where a cheaper setting may have been missed.
    """

    def __init__(self, accuracy: float, entries: list[Entry], notes: list[str]) -> None:
        self.accuracy, self.entries = accuracy, entries
        self.best = {
            label: min(self._entries_of(label), key=lambda it: it.cost)
            for label in dict.fromkeys(it.estimator for it in entries)
        }
        self.notes = [*dict.fromkeys(notes), *filter(None, map(self._doubt, self.best.values()))]

    def figure(self) -> Any:
        """Each estimator's cost against ε, with the range over the seeds, and its best ringed."""
        from qffnn._race.picture import drawn  # it needs Matplotlib

        return drawn(self.accuracy, self.entries, self.best)

    def _entries_of(self, label: str) -> list[Entry]:
        return [it for it in self.entries if it.estimator == label]

    def _doubt(self, best: Entry) -> str:
        label, epsilon = best.estimator, best.settings.get("epsilon")
        if not best.bills:
            return f"{label} fell short with every setting. Raise n_iter, or try a smaller ε."
        if epsilon is not None:
            tried = [it.settings["epsilon"] for it in self._entries_of(label)]
            if epsilon in (min(tried), max(tried)):
                return f"{label} is cheapest at an end of the list of ε. Try values beyond it."
        return ""

    def __repr__(self) -> str:
        width = max(map(len, self.best))
        lines = [f"Operations to reach {100 * self.accuracy:g}%: the mean, and its seeds' range"]
        for best in sorted(self.best.values(), key=lambda it: it.cost):
            lines.append(f"{best.estimator:{width}}  {_told(best)}")
        return "\n".join([*lines, *(textwrap.fill(f"Note: {it}", 72) for it in self.notes)])


def _told(entry: Entry) -> str:
    if not entry.bills:
        return "not reached"
    chosen = ", ".join(f"{name} = {value}" for name, value in entry.settings.items())
    spread = f"{entry.cost:.1e} ({min(entry.costs):.1e} to {max(entry.costs):.1e})"
    return f"{spread} at {chosen.replace('epsilon', 'ε')}" if chosen else spread
