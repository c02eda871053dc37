"""Cases that see what a function does, as well as what it returns."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from qffnn.exercises._case import Case

# Written into the nodes of a tree that a walk has no need of. Whoever reads them goes astray.
DECOY = 999.0


class Slip(BaseException):
    """What a watcher saw, and a hint. It passes through a reader's ``except Exception``."""

    def __init__(self, seen: str, hint: str | None = None) -> None:
        super().__init__(seen)
        self.seen, self.hint = seen, hint


class Unwritten(Slip):
    """The function still returns ``...``."""


@dataclass(frozen=True)
class Watched(Case):
    """`watch(function, *arguments)` makes the call. It returns the answer, or raises a `Slip`."""

    watch: Callable[..., Any] = field(kw_only=True)


def answer_to(case: Case, function: Callable[..., Any]) -> Any:
    if isinstance(case, Watched):
        return case.watch(function, *case.arguments())
    return function(*case.arguments())


def as_plain_calls(
    case: Case, function: Callable, cases: list[Case], mistakes: Mapping[str, Callable]
) -> tuple[Callable, list[Case], Mapping[str, Callable]]:
    """The arguments of `likely_mistake`, kept to the cases that are watched as `case` is."""
    if not isinstance(case, Watched):
        return function, cases, mistakes

    def plain(answer: Callable, *arguments: Any) -> Any:
        with suppress(Slip):
            return case.watch(answer, *arguments)

    alike = [it for it in cases if getattr(it, "watch", None) is case.watch]
    return partial(plain, function), alike, {it: partial(plain, mistakes[it]) for it in mistakes}


def off_the_path(n: int, i: int) -> list[int]:
    """The nodes of a tree of `n` leaves that are neither on the way to entry `i`, nor beside it."""
    path = [(n + i) >> level for level in range(n.bit_length())]
    return [node for node in range(2, 2 * n) if node // 2 not in path]


def handed_back(answer: Any, name: str = "it") -> Any:
    if answer is ...:
        raise Unwritten(f"{name} still returns ...")
    if answer is None:
        raise Slip(f"{name} returned nothing", "Hand the result back with `return`.")
    return answer
