"""What a piece of code leans on. The build, the page, the grader and the tests all ask this.

A *step* is what runs as one: a statement, or a whole live cell. There is one policy, which is a
notebook's when it is run from the top:

- A name comes from the last step above that gives it a value or changes it in place.
- A function's globals are looked up again where the function is used.
- An ``import *`` may have given any name.
"""

import ast
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from qffnn._notebook import names


@dataclass(frozen=True)
class Step:
    source: str
    reads: frozenset[str] = frozenset()
    sets: frozenset[str] = frozenset()  # by giving a value, or by a change in place
    read_later: frozenset[str] = frozenset()  # by the functions that it defines


def statements(code: str) -> Iterator[str]:
    """Each statement as it was written, and each imported name as a statement of its own.

    They end at the first line that is not Python.
    """
    lines = code.split("\n")
    for statement in names.readable(code).body:
        if isinstance(statement, names.Import):
            yield from map(ast.unparse, names.imports([statement]).values())
            continue
        # Columns count bytes. ast.get_source_segment would split all the lines again each time.
        *whole, last = lines[first_line(statement) - 1 : statement.end_lineno]
        text = "\n".join([*whole, ""]).encode() + last.encode()[: statement.end_col_offset]
        yield text[statement.col_offset :].decode()


def first_line(statement: ast.stmt) -> int:
    return min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])


def step(source: str, changes: names.Changes, imported_apart: Iterable[str] = ()) -> Step:
    """Give `changes` the steps in order. Names `imported_apart` come from steps of their own.

    Code that does not compile defines nothing, as in Jupyter.
    """
    try:
        reads, binds, imported, read_later = _names_in(source)
        changed = changes.by_cell(source, shows_last=False) - binds
    except names.UNREADABLE:
        return Step(source)
    imported -= set(imported_apart)
    return Step(source, (reads | changed) - imported, binds | imported | changed, read_later)


def steps_of(sources: Iterable[str]) -> list[Step]:
    changes = names.Changes()
    return [step(source, changes) for source in sources]


def with_draws(steps: Sequence[Step]) -> list[Step]:
    """The same, where to use a generator is to change it, so that each step gets its own draws."""
    generators: set[str] = set()
    marked: list[Step] = []
    for this, (_, carried) in zip(steps, _supplies(steps), strict=True):
        marked.append(replace(this, sets=this.sets | (this.reads | carried) & generators))
        generators |= _generators_in(this.source)
    return marked


def suppliers(steps: Sequence[Step]) -> list[set[int]]:
    """For each step, the places of those that it takes a name from."""
    return [given for given, _ in _supplies(steps)]


def _supplies(steps: Sequence[Step]) -> Iterator[tuple[set[int], set[str]]]:
    """Each step's suppliers, and the globals of the functions that it takes from them."""
    holders: dict[str, int] = {}
    stars: list[int] = []
    carried: list[set[str]] = []  # the globals of any function that a step's values may hold
    for place, this in enumerate(steps):
        given: set[int] = set()
        seen: set[str] = set()
        taken: set[str] = set()
        while wanted := (this.reads | this.read_later | taken) - seen:
            seen |= wanted
            for name in wanted:
                holder = holders.get(name, -1)
                given |= {star for star in stars if star > holder}
                if holder >= 0:
                    given.add(holder)
                    taken |= carried[holder]
        yield given, taken
        carried.append(taken | this.read_later)
        holders |= dict.fromkeys(this.sets, place)
        stars += [place] * ("*" in this.sets)


def with_suppliers(supplied: Sequence[set[int]], targets: Iterable[int]) -> list[int]:
    """`targets` and all that they lean on, in order. `supplied` is from `suppliers`."""
    found, waiting = set(), list(targets)
    while waiting:
        if (place := waiting.pop()) not in found:
            found.add(place)
            waiting += supplied[place]
    return sorted(found)


def leaned_on(above: Sequence[Step], *code: Step) -> list[int]:
    """The places among the steps `above` that must be run before `code`."""
    steps = [*above, *code]
    found = with_suppliers(suppliers(steps), range(len(above), len(steps)))
    return [place for place in found if place < len(above)]


@lru_cache(maxsize=2048)
def _generators_in(source: str) -> frozenset[str]:
    found = set()
    for node in names.run_now(names.readable(source)) if "default_rng" in source else ():
        if isinstance(node, ast.Assign):
            sides = [
                it.elts if isinstance(it, ast.Tuple) else [it] for it in (*node.targets, node.value)
            ]
            for target, value in zip(sides[0], sides[-1], strict=False):
                if isinstance(value, ast.Call) and ast.unparse(value.func).endswith("default_rng"):
                    found.add(names.root_name(target))
    return frozenset(found)


@lru_cache(maxsize=2048)  # the page asks about the same steps at every Run
def _names_in(source: str) -> tuple[frozenset[str], ...]:
    reads, binds = names.reads_and_binds(source)
    imported = names.imports(names.parsed(source).body).keys()
    found = reads | names.bound_perhaps(source), binds, imported, names.read_when_called(source)
    return tuple(map(frozenset, found))
