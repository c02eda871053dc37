"""Find a chapter's checked exercises, and the earlier NumPy definitions that each may lean on."""

import ast
import builtins
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

from qffnn._page.names import global_reads
from qffnn.exercises._check import NUMBER

CHECK_CALL = re.compile(rf'^check\("({NUMBER})", (\w+)\)', re.MULTILINE)
IN_THE_BROWSER = {"numpy", *sys.stdlib_module_names}
PLAIN_KINDS = (np.ndarray, np.random.Generator, int, list, dict, set, str)
Import = ast.Import | ast.ImportFrom


def exercises_in(path: Path) -> dict[str, dict[str, Any]]:
    """For each number: the function's `name`, its `starter`, and what it is `given`.

    A definition that is given has a `name`, a `source` and the names that it `needs`. One from an
    earlier exercise's solution has that exercise's number as `solution_of`.
    """
    found, definitions, n_bindings = {}, {}, Counter()
    solution_of = {}
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type != "code":
            continue
        call = CHECK_CALL.search(cell.source)
        if call and "solution" not in cell.metadata.get("tags", []):
            number, name = call.groups()
            starter = cell.source[: call.start()].replace("from qffnn.exercises import check", "")
            # A variable that the chapter sets twice has no one value to hand over.
            steady = {
                key: (statement, source)
                for key, (statement, source) in definitions.items()
                if key != name and (n_bindings[key] == 1 or not isinstance(statement, ast.Assign))
            }
            given = [each | solution_of[each["name"]] for each in _given(steady)]
            found[number] = {"name": name, "starter": starter.strip(), "given": given}
            continue
        if call and call[1].startswith("B."):  # no part of the workshop leans on the book's
            continue
        for statement in ast.parse(cell.source).body:
            for name in _assigned(statement):
                n_bindings[name] += 1
                definitions.pop(name, None)
            for name, source in _defined(statement, cell.source):
                definitions.pop(name, None)  # so that they stay in the order of the chapter
                definitions[name] = statement, source
                is_solution = call and not isinstance(statement, Import)
                solution_of[name] = {"solution_of": call[1]} if is_solution else {}
    return found


def _defined(statement: ast.stmt, cell: str) -> Iterator[tuple[str, str]]:
    if isinstance(statement, Import):
        for alias in statement.names:
            alone = type(statement)(**vars(statement) | {"names": [alias]})
            yield alias.asname or alias.name.partition(".")[0], ast.unparse(alone)
    elif isinstance(statement, ast.FunctionDef | ast.ClassDef):
        first = min(node.lineno for node in [statement, *statement.decorator_list])
        yield statement.name, "\n".join(cell.splitlines()[first - 1 : statement.end_lineno])
    elif isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name):
        yield statement.targets[0].id, ast.get_source_segment(cell, statement)


def _assigned(statement: ast.stmt) -> set[str]:
    """The chapter's variables that a statement sets, or changes in place."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return set()
    changed = set()
    for node in ast.walk(statement):
        if isinstance(getattr(node, "ctx", None), ast.Store):
            while isinstance(node, ast.Subscript | ast.Attribute):
                node = node.value
            changed.add(getattr(node, "id", ""))
    return changed


def _given(definitions: dict[str, tuple[ast.stmt, str]]) -> list[dict[str, Any]]:
    """The definitions that need nothing but NumPy and each other, imports first."""
    uses = {
        name: global_reads(source) - {name, *vars(builtins)}
        for name, (_, source) in definitions.items()
    }
    known = _attributes_at_hand([statement for statement, _ in definitions.values()])
    imports = {name for name, (it, _) in definitions.items() if isinstance(it, Import)}
    constants = {name for name, (it, _) in definitions.items() if isinstance(it, ast.Assign)}
    kept = {
        name
        for name, (statement, _) in definitions.items()
        if (name not in imports or _package_of(statement) in IN_THE_BROWSER)
        and (name not in constants or uses[name] <= imports)  # or it may be a long computation
        and not _wants_a_stranger(statement, known)
    }
    while unmet := {name for name in kept if not uses[name] <= kept}:
        kept -= unmet
    needed = {used for name in kept - constants for used in uses[name]}
    kept -= {name for name in constants - needed if not name.isupper()}

    def all_needs(name: str) -> set[str]:
        needs: set[str] = set()
        while more := {used for each in {name, *needs} for used in uses[each]} - needs:
            needs |= more
        return needs

    return [
        {"name": name, "source": definitions[name][1], "needs": sorted(all_needs(name))}
        for name in sorted(definitions, key=lambda name: name not in imports)
        if name in kept
    ]


def _package_of(statement: Import) -> str:
    module = statement.module if isinstance(statement, ast.ImportFrom) else statement.names[0].name
    return module.partition(".")[0]


def _wants_a_stranger(statement: ast.stmt, known: set[str]) -> bool:
    """Whether a function asks an argument for an attribute that nothing at hand has."""
    if not isinstance(statement, ast.FunctionDef):
        return False
    parameters = {each.arg for each in statement.args.args}
    return any(
        getattr(node.value, "id", None) in parameters and node.attr not in known
        for node in ast.walk(statement)
        if isinstance(node, ast.Attribute)
    )


def _attributes_at_hand(statements: list[ast.stmt]) -> set[str]:
    """Those of plain values, and of the chapter's own classes."""
    known = {name for kind in PLAIN_KINDS for name in dir(kind)}
    for statement in statements:
        for node in ast.walk(statement) if isinstance(statement, ast.ClassDef) else ():
            if isinstance(node, ast.FunctionDef):
                known.add(node.name)
            elif isinstance(getattr(node, "ctx", None), ast.Store):
                known.add(node.attr if isinstance(node, ast.Attribute) else getattr(node, "id", ""))
    return known
