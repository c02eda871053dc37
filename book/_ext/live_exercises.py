"""Find a chapter's checked exercises, and the earlier NumPy definitions that each may lean on."""

import ast
import builtins
import re
import symtable
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from qffnn.exercises._check import NUMBER

CHECK_CALL = re.compile(rf'^check\("({NUMBER})", (\w+)\)', re.MULTILINE)
IN_THE_BROWSER = {"numpy", *sys.stdlib_module_names}
Import = ast.Import | ast.ImportFrom


def exercises_in(path: Path) -> dict[str, dict[str, Any]]:
    """For each number: the function's `name`, its `starter`, and what it is `given`."""
    found, definitions, n_bindings = {}, {}, Counter()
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
            found[number] = {"name": name, "starter": starter.strip(), "given": _given(steady)}
            continue
        for statement in ast.parse(cell.source).body:
            for name in _assigned(statement):
                n_bindings[name] += 1
                definitions.pop(name, None)
            for name, source in _defined(statement, cell.source):
                definitions.pop(name, None)  # so that they stay in the order of the chapter
                definitions[name] = statement, source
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
    uses = {name: _globals_in(source) - {name} for name, (_, source) in definitions.items()}
    imports = {name for name, (it, _) in definitions.items() if isinstance(it, Import)}
    constants = {name for name, (it, _) in definitions.items() if isinstance(it, ast.Assign)}
    kept = {
        name
        for name, (statement, _) in definitions.items()
        if (name not in imports or _package_of(statement) in IN_THE_BROWSER)
        and (name not in constants or uses[name] <= imports)  # or it may be a long computation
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


def _globals_in(source: str) -> set[str]:
    tables, names = [symtable.symtable(source, "cell", "exec")], set()
    for table in tables:
        tables += table.get_children()
        names |= {s.get_name() for s in table.get_symbols() if s.is_global() and s.is_referenced()}
    return names - set(vars(builtins))
