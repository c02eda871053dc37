"""Which names a cell of Python reads, gives a value and changes, found without running it."""

import ast
import symtable
import warnings
from collections.abc import Iterator
from copy import copy

# These change their object and return something too, so a use of the result hides nothing.
CHANGING_METHODS = {"fit", "partial_fit", "set_params", "pop", "setdefault"}
# These are known to change it even on a cell's last line, where a bare call may only be for show.
QUIET_METHODS = {"add", "append", "clear", "extend", "fill", "insert", "remove", "sort", "update"}

Import = ast.Import | ast.ImportFrom
Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef


# What Python raises on a text that it cannot take for code.
UNREADABLE = (SyntaxError, ValueError, RecursionError, MemoryError)


def parsed(code: str) -> ast.Module:
    """Running it will give any warnings."""
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(code)


def readable(code: str) -> ast.Module:
    """The statements above the first line that is not Python."""
    lines = code.split("\n")
    while True:
        try:
            return parsed("\n".join(lines))
        except UNREADABLE as error:
            del lines[min(getattr(error, "lineno", None) or 1, len(lines)) - 1 :]


def global_reads(code: str) -> set[str]:
    """Every global that the code mentions, be it in a function or not."""
    return _reads(_symbols(code))


def read_when_called(code: str) -> set[str]:
    """The globals that its functions, classes and generators read, perhaps long after it ran."""
    lazy = (Definition, ast.Lambda, ast.GeneratorExp)
    nodes = [
        node for node in run_now(parsed(code), with_definitions=True) if isinstance(node, lazy)
    ]
    tables = [table for node in nodes for table in _symbols(ast.unparse(node)).get_children()]
    return set().union(*map(_reads, tables))


def bound_perhaps(code: str) -> set[str]:
    """The names that it gives a value only in a branch, so that an earlier value may stay."""
    branches = [it for it in parsed(code).body if isinstance(it, ast.If | ast.Try)]
    return set().union(*(reads_and_binds(ast.unparse(it))[1] for it in branches))


def reads_and_binds(code: str) -> tuple[set[str], set[str]]:
    """The names that a cell takes from other cells or imports, and those that it gives a value."""
    taken: set[str] = set()
    bound: set[str] = set()
    for statement in _in_order(parsed(code).body):
        table = _symbols(ast.unparse(statement))
        binds = {each.get_name() for each in table.get_symbols() if each.is_assigned()}
        if not isinstance(statement, Import):  # such as an import that is only tried
            binds |= {each.get_name() for each in table.get_symbols() if each.is_imported()}
        reads = _reads(table) | (binds if isinstance(statement, ast.AugAssign) else set())
        # A function reads its globals whenever it is called, from whichever cell.
        taken |= reads if isinstance(statement, Definition) else reads - bound
        bound |= binds
    return taken, bound


def imports(statements: list[ast.stmt]) -> dict[str, Import]:
    """Each name that these statements import, with a statement that imports it alone."""
    found = {}
    for statement in statements:
        if isinstance(statement, Import):
            for alias in statement.names:
                alone = copy(statement)
                alone.names = [alias]
                found[alias.asname or alias.name.partition(".")[0]] = alone
    return found


class Changes:
    """Finds what cells change in place. Give it them in order, so that it knows their functions."""

    def __init__(self) -> None:
        # For each function, the positions of the arguments that it changes, and the globals.
        self._functions: dict[str, tuple[set[int], set[str]]] = {"train": ({0}, set())}
        self._imported: set[str] = set()

    def by_cell(self, code: str, shows_last: bool = True) -> set[str]:
        cell = parsed(code)
        self._imported |= imports(cell.body).keys()
        for function in cell.body:
            if isinstance(function, ast.FunctionDef):
                changed = self._within(function, shown=None)
                places = {i for i, each in enumerate(function.args.args) if each.arg in changed}
                outside = global_reads(ast.unparse(function))
                declared = (it for it in ast.walk(function) if isinstance(it, ast.Global))
                rebound = {name for statement in declared for name in statement.names}
                self._functions[function.name] = places, changed & outside | rebound
        return self._within(cell, shown=cell.body[-1] if shows_last and cell.body else None)

    def _within(self, block: ast.AST, shown: ast.stmt | None) -> set[str]:
        changed: list[ast.expr] = []
        globals_changed: set[str] = set()
        loops = []
        for node in run_now(block):
            match node:
                case ast.Attribute(ctx=ast.Store() | ast.Del()):
                    changed.append(node)
                case ast.Subscript(ctx=ast.Store() | ast.Del()):
                    changed.append(node)
                case ast.Expr(value=ast.Call(func=ast.Attribute(attr="shuffle"), args=[shuffled])):
                    changed.append(shuffled)
                case ast.Expr(value=ast.Call(func=ast.Attribute(attr=method) as called)):
                    is_of_a_module = root_name(called) in self._imported
                    if not is_of_a_module and (method in QUIET_METHODS or node is not shown):
                        changed.append(called)
                case ast.Call(func=ast.Attribute(attr=method)) if method in CHANGING_METHODS:
                    changed.append(node.func)
                case ast.Call(func=ast.Name(id=name)) if name in self._functions:
                    places = self._functions[name][0]
                    changed += [given for i, given in enumerate(node.args) if i in places]
                case ast.Name(id=name) if name in self._functions:
                    globals_changed |= self._functions[name][1]
                case ast.For(target=ast.Name(id=name)):
                    loops.append((name, root_name(node.iter)))
        names = set(map(root_name, changed))
        return (names | globals_changed | {whole for part, whole in loops if part in names}) - {""}


def _in_order(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Loops and branches opened up, so that it is clear whether a name is read before it is set."""
    for statement in statements:
        if isinstance(statement, ast.For):
            yield ast.copy_location(ast.Assign([statement.target], statement.iter), statement)
        elif isinstance(statement, ast.While | ast.If):
            yield ast.Expr(statement.test)
        else:
            yield statement
            continue
        yield from _in_order(statement.body + statement.orelse)


class _AsGenerators(ast.NodeTransformer):
    """From Python 3.12, the variables of other comprehensions are listed with the cell's own."""

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node, ast.ListComp | ast.SetComp):
            return ast.GeneratorExp(node.elt, node.generators)
        if isinstance(node, ast.DictComp):
            return ast.GeneratorExp(ast.Tuple([node.key, node.value]), node.generators)
        return node


def _symbols(code: str) -> symtable.SymbolTable:
    return symtable.symtable(ast.unparse(_AsGenerators().visit(parsed(code))), "cell", "exec")


def _reads(table: symtable.SymbolTable) -> set[str]:
    found = {it.get_name() for it in table.get_symbols() if it.is_referenced() and it.is_global()}
    return found.union(*map(_reads, table.get_children()))


def root_name(node: ast.expr) -> str:
    """The `model` of ``model.layers[0].bias``. What a call returns has none."""
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return node.id if isinstance(node, ast.Name) else ""


def run_now(node: ast.AST, with_definitions: bool = False) -> Iterator[ast.AST]:
    """The nodes under this one, without the insides of the functions and classes it defines."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, Definition):
            yield child
            yield from run_now(child, with_definitions)
        elif with_definitions:
            yield child
