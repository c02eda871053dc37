"""The live cells and figures of one page. What is shown is what a run from the top would give.

Nothing is ever undone. A Run goes on from the steps that ran last only if all of them stand above
it and are unchanged, and otherwise starts afresh. It leaves out a step only if that is the book's
own, has met no edit, and gives it no name.
"""

import ast
import sys
from collections.abc import Callable
from functools import lru_cache
from itertools import groupby
from typing import Any, TypedDict

from qffnn._notebook import names
from qffnn._notebook.steps import Step, step, suppliers, with_draws, with_suppliers
from qffnn._page import bundles, claims
from qffnn._page.effects import Effects, Watcher
from qffnn._page.limits import limited
from qffnn._page.showing import display, is_explorer, showing_figures
from qffnn._reader import running
from qffnn._reader.errors import described
from qffnn._reader.isolation import Isolation
from qffnn._reader.outputs import Outputs, shortened, shown_in, text_of
from qffnn._reader.pasted import cleaned
from qffnn._runtime.progress import reported_to


class Code(TypedDict):
    """A step as the page sends it. Only a live cell has a number, and only it can be edited."""

    box: int | None  # where its output goes
    cell: int | None
    book: str
    source: str


class _Page:
    """The steps as the reader has left them."""

    def __init__(self, code: list[Code]) -> None:
        self.code = code
        self.steps = _steps_of(tuple((it["book"], it["source"], bool(it["cell"])) for it in code))
        self.supplied = suppliers(self.steps)
        self.edited = {i for i, it in enumerate(code) if it["source"] != it["book"]}

    def places_of(self, box: int) -> list[int]:
        return [place for place, it in enumerate(self.code) if it["box"] == box]

    def leans(self, effects: dict[int, Effects]) -> list[set[int]]:
        """For each step: itself, and all whose code may show in what it does."""
        found: list[set[int]] = []
        made_of: list[frozenset[str]] = []
        by_functions: list[frozenset[str]] = []  # the globals of those that it may call
        for place, (this, supplied) in enumerate(zip(self.steps, self.supplied, strict=True)):
            by_functions.append(this.read_later.union(*(by_functions[it] for it in supplied)))
            reads = this.reads | by_functions[-1]
            made_of.append(reads.union(*(made_of[it] for it in supplied)))
            reaching = (
                i for i, it in effects.items() if i < place and it.reach(reads, made_of[-1])
            )
            direct = supplied.union(reaching)
            found.append({place}.union(*(found[it] for it in direct)))
        return found


class _History:
    """One run down the page, with gaps. Its namespace and its changes to Python are its own."""

    def __init__(self, seed: int) -> None:
        self.seed, self.isolation = seed, Isolation()
        self.namespace: dict[str, Any] = {"__name__": "__main__"}
        self.sources: dict[int, str] = {}
        self.failures: dict[int, str] = {}
        self.explorer: Any = None  # that the last step showed
        self.has_drawn = False
        with self.isolation:
            self._seeds = running.seed_everything(seed)
        self._unused = self._seeds.getstate()

    @property
    def is_random(self) -> bool:
        return self.has_drawn or self._seeds.getstate() != self._unused

    def serves(self, page: _Page, wanted: list[int], seed: int) -> bool:
        """Whether it has run just what it should have, as far as it has come."""
        last = max(self.sources, default=-1)
        return (
            seed == self.seed
            and all(page.code[place]["source"] == it for place, it in self.sources.items())
            and all(place in self.sources for place in wanted if place <= last)
        )


class Session:
    def __init__(self) -> None:
        self._history: _History | None = None
        self._effects: dict[tuple[int, str], Effects] = {}
        self._slow: set[tuple[int, str]] = set()
        self._earlier = Outputs()  # of the steps that run first

    def __call__(
        self,
        code: list[Code],
        box: int,
        absent: dict[str, str],
        seed: int = 0,
        chosen: list[str] | None = None,
        seconds: float = 0,
        report: Callable[[dict[str, Any]], None] = lambda _: None,
        limit: Callable[[float], None] = lambda _: None,
    ) -> dict[str, Any]:
        """Show `box`, with any explorer's controls as `chosen`. Give up after any `seconds`."""
        self._page, self._absent, self._chosen = _Page(code), absent, chosen
        self._own, self._report = self._page.places_of(box), report
        due = self._due(seed)
        keys = [(place, code[place]["source"]) for place in due]
        bundles.require_for(source for _, source in keys)
        self._ran: list[dict[str, Any]] = []
        is_slow, failure = bool(seconds and self._slow.intersection(keys)), ""
        try:
            if not is_slow:
                with limited(limit, seconds), reported_to(self._report_progress):
                    failure = self._run_all(due) if due else self._show_again()
        except KeyboardInterrupt:
            if not seconds:
                raise
            is_slow, self._history = True, None
            self._slow.add((self._running, code[self._running]["source"]))
        effects, history = self._effects_now(), self._history
        leans = self._page.leans(effects)
        boxes = {it["box"] for it in code if it["box"] is not None}
        return {
            "failure": failure,
            "isSlow": is_slow,
            "isRandom": bool(history and history.is_random),
            "earlier": self._ran,
            "needs": {it: self._cells_in(leans, self._page.places_of(it)) for it in boxes},
            "patching": self._cells_in(leans, [i for i, it in effects.items() if it.patches]),
        }

    def _report_progress(self, label: str, done: int, total: int) -> None:
        self._report({"label": label, "done": done, "total": total})

    def _cells_in(self, leans: list[set[int]], places: list[int]) -> list[int]:
        cells = (self._page.code[i]["cell"] for place in places for i in leans[place])
        return sorted(set(filter(None, cells)))

    def _effects_now(self) -> dict[int, Effects]:
        known = enumerate(self._page.code)
        return {i: it for i, code in known if (it := self._effects.get((i, code["source"])))}

    def _due(self, seed: int) -> list[int]:
        """What is still to be run. That is nothing if an explorer's controls have only moved."""
        page, own = self._page, self._own
        above = {place for place in page.edited if place < own[-1]}
        # Even the book's own step may do anything through a function that the reader has changed.
        # Where no edit is known to reach this box, none of those is worth the wait.
        leans = page.leans(self._effects_now())
        if any(leans[place] & page.edited for place in own):
            above |= {i for i in range(own[-1]) if leans[i] & above and page.code[i]["cell"]}
        wanted = with_suppliers(page.supplied, {*own, *above})
        history = self._history
        if history and history.serves(page, wanted, seed):
            last = max(history.sources, default=-1)
            if last < own[0]:
                return [place for place in wanted if place > last]
            if last == own[-1] and history.explorer and self._chosen:
                return []
        self._history = _History(seed)
        return wanted

    def _show_again(self) -> str:
        history, self._running = self._present(), self._own[-1]
        try:
            with history.isolation, showing_figures():
                display(history.explorer, chosen=self._chosen)
        except Exception as error:
            return self._explained(error, "")
        return ""

    def _run_all(self, due: list[int]) -> str:
        page, history = self._page, self._present()
        leans = page.leans(self._effects_now())
        first = [n for i in due if i not in self._own and (n := page.code[i]["cell"])]
        # Each step that has met an edit is watched by itself. The rest go together, to save time.
        for watched, group in groupby(due, lambda i: i if leans[i] & page.edited else None):
            watcher = None if watched is None else Watcher(history.namespace)
            with history.isolation as isolation:
                for place in group:
                    if place not in self._own and (cell := page.code[place]["cell"]):
                        self._report({"first": first, "now": cell})
                    elif place == self._own[0]:
                        self._report({"first": first, "now": None})
                    self._run(place)
            history.has_drawn |= isolation.has_drawn
            if watcher:
                source = page.code[place]["source"]
                self._effects[place, source] = watcher.effects(cleaned(source), isolation)
        return next((history.failures[it] for it in self._own if it in history.failures), "")

    def _run(self, place: int) -> None:
        history, code = self._present(), self._page.code[place]
        self._running, history.explorer = place, None
        history.sources[place] = code["source"]
        is_own, outputs = place in self._own, sys.stdout
        if not (is_own and isinstance(outputs, Outputs)):
            (outputs := self._earlier).begin()
        file = (
            f"<cell {code['cell']}>" if code["cell"] else f"<the book's set-up, part {place + 1}>"
        )
        if failed := [it for it in sorted(self._page.supplied[place]) if it in history.failures]:
            history.failures[place] = self._not_run(failed[0])
        else:
            history.namespace["display"] = self._display if is_own or code["cell"] else _ignore
            rewrite = claims.reporting(code, history.namespace, outputs if code["cell"] else None)
            try:
                with shown_in(outputs), showing_figures():
                    running.run(code["source"], history.namespace, file, rewrite)
            except KeyboardInterrupt:
                raise
            except BaseException as error:  # exit() too
                history.failures[place] = self._explained(error, file)
        if code["cell"] and not is_own:
            told = {"outputs": outputs.listed(), "failure": history.failures.get(place, "")}
            notes = running.caveats(text_of(outputs.listed()))
            self._ran.append({"box": code["box"], "notes": notes} | told)

    def _display(self, *values: Any) -> None:
        is_own = self._running in self._own
        if is_own and values and is_explorer(values[-1]):
            self._present().explorer = values[-1]
        display(*values, chosen=self._chosen if is_own else None)

    def _present(self) -> _History:
        assert self._history is not None
        return self._history

    def _not_run(self, failed: int) -> str:
        cause, cell = self._present().failures[failed], self._page.code[failed]["cell"]
        which = f"cell {cell}" if cell else "the book's set-up"
        is_passed_on = cause.startswith("Not run, because")
        return (
            cause
            if is_passed_on
            else f"Not run, because {which}, which it depends on, failed.\n{cause}"
        )

    def _explained(self, error: BaseException, file: str) -> str:
        text = shortened(described(error, here=file))
        if isinstance(error, NameError) and (lack := self._absent.get(error.name or "")):
            return f"{text}\nThe code that makes {error.name} needs {lack}: use the notebook."
        return text


def _ignore(*_: Any) -> None:
    """Nobody sees what a step of the set-up shows."""


@lru_cache(maxsize=4)  # one Run asks for many boxes
def _steps_of(code: tuple[tuple[str, str, bool], ...]) -> list[Step]:
    """An edited cell still answers for the book's names, so that a slip in it is reported."""
    steps, changes = [], names.Changes()
    for book, source, is_cell in code:
        imported = names.imports(ast.parse(book).body) if is_cell else {}
        edited = original = step(book, changes, imported)
        if source != book:
            edited = step(cleaned(source), changes, imported)
        steps.append(
            Step(edited.source, edited.reads, edited.sets | original.sets, edited.read_later)
        )
    return with_draws(steps)
