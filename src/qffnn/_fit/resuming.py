"""What a model keeps of a training that was cut short, so that `resume` can finish it.

An estimator that must stop raises an `Interruption`, as Ctrl-C does. The finished steps are then
kept, with a page of the journal: the jobs of the present step, whose answers a second try uses.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from qffnn._checks import Array
from qffnn._fit.fingerprint import Fingerprint, fingerprint
from qffnn._runtime.interruption import Interruption
from qffnn._runtime.journal import Page


class Run(NamedTuple):
    """The training that one call asked for, and how far it has got."""

    seed: int | list[int]
    batch_size: int
    n_iter: int
    n_rows: int
    is_weighted: bool
    finished: int = 0
    # These two are made when it is cut short. Version 0.3 pickled neither.
    data: Fingerprint | None = None
    page: Page | None = None

    @property
    def is_fit(self) -> bool:
        """`partial_fit` seeds its runs with a list."""
        return isinstance(self.seed, int)

    def difference(self, x: Array, y: Array, sample_weight: ArrayLike | None) -> str | None:
        """What sets these data apart from the run's own, if anything."""
        if (len(y), sample_weight is not None) != (self.n_rows, self.is_weighted):
            weighted = "with" if self.is_weighted else "without"
            return f"it had {self.n_rows} rows, {weighted} sample_weight"
        return self.data.difference(fingerprint(x, y, sample_weight)) if self.data else None

    def pipeline_advice(self, x: Array) -> str:
        """If `x` has the sizes of the run's own data, it has been through `transform` already."""
        again = (
            "A step that treats its training data differently, as TargetEncoder does, needs "
            "pipe[-1].resume(pipe[:-1].fit_transform(X, y), y), and must have been seeded"
        )
        if self.data and self.data.x.resembles(x):
            return f"In a Pipeline, pass what reached this model. {again}"
        usual = "pipe[-1].resume(pipe[:-1].transform(X), y)"
        return f"In a Pipeline, pass what reached this model: {usual}. {again}"


class Resumable:
    """The part of a model that undoes a failed call, and finds the call that is to be finished."""

    _unfinished: Run | Callable | None = None  # in a pickle of version 0.3, a method to call again
    # What a call that finished no step had set up. It waits here, so that the earlier fit stays.
    _unstarted: dict[str, Any] | None = None

    def _switch_to_the_run_on(self, x: Array, y: Array, sample_weight: ArrayLike | None) -> Run:
        """Of the calls that were cut short, take up the one that was given these data."""
        refusals = []
        for state in (self._fitted_state(), self._unstarted or {}):
            if (run := state.get("_unfinished")) is None:
                continue
            if (difference := run.difference(x, y, sample_weight)) is None:
                self._set_fitted_state(state)
                return run
            refusals.append(f"{difference}. {run.pipeline_advice(x)}")
        raise ValueError(
            f"resume needs the data of the call that was cut short, but {refusals[0]}. "
            "On other data, partial_fit trains on from the kept steps, and fit starts again"
        )

    @contextmanager
    def _undone_on_failure(self) -> Iterator[None]:
        """Only an `Interruption` keeps its steps. A call with none is set aside for `resume`."""
        before = self._fitted_state()
        try:
            yield
        except Interruption as stop:
            run, earlier = self._unfinished, before.get("_unfinished")
            stop.advice = "Any steps before it are kept. To carry on, call the model's resume(X, y)"
            if isinstance(run, Run) and not run.finished:
                self._unstarted = self._fitted_state()
                self._set_fitted_state(before)
                if isinstance(earlier, Run):
                    stop.advice = (
                        f"The call that was cut short before this one keeps its {earlier.finished} "
                        "steps. The model's resume(X, y) carries on that one, if given its data"
                    )
                else:
                    self._unfinished = None
            raise
        except GeneratorExit:  # this was never left, and is being collected
            raise
        except BaseException:
            self._set_fitted_state(before)
            raise

    def _fitted_state(self) -> dict[str, Any]:
        ours = ("_evaluation_seed", "_tracker", "_unfinished")
        return {k: v for k, v in vars(self).items() if k.endswith("_") or k in ours}

    def _set_fitted_state(self, state: dict[str, Any]) -> None:
        for name in self._fitted_state():
            delattr(self, name)
        self.__dict__.update(state)
