"""Every small change to a solution: operators, constants, bounds, guards, order."""

import ast
import copy
from itertools import product

OPERATORS = {
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Div, ast.Add],
    ast.Div: [ast.Mult, ast.FloorDiv],
    ast.FloorDiv: [ast.Div, ast.Mod],
    ast.Pow: [ast.Mult],
    ast.MatMult: [ast.Mult],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt, ast.NotEq],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq, ast.LtE],
    ast.NotEq: [ast.Eq, ast.Gt],
    ast.And: [ast.Or],
}
LOOKALIKES = [
    ["min", "max"],
    ["minimum", "maximum"],
    ["int", "round"],
    ["sin", "cos", "tan", "tanh"],
    ["arcsin", "arccos", "arctan"],
    ["ceil", "floor", "rint"],
    ["sum", "mean", "median"],
    ["row", "column"],
    ["fft", "ifft"],
]
# Each is put before a function's body, for each of its parameters, and refuses such inputs.
GUARDS = ["not np.all({})", "not np.any({})", "np.all(np.less({}, 0))", "np.size({}) == 1"]
MOST_TURNS = 5000  # of the loops in one call


def mutants_of(source):
    """The source of each, once."""
    tree, seen = ast.parse(source), {ast.unparse(ast.parse(source))}
    for place, node in enumerate(ast.walk(tree)):
        for field, value in _changes(node):
            changed = list(ast.walk(mutant := copy.deepcopy(tree)))[place]
            if field is None:
                changed.__class__, changed.__dict__ = type(value), vars(copy.deepcopy(value))
            else:
                setattr(changed, field, value)
            if (text := ast.unparse(ast.fix_missing_locations(mutant))) not in seen:
                seen.add(text)
                yield text


def _changes(node):
    """Pairs of a field and its new value. With no field, the value replaces the node."""
    match node:
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp():
            yield from (("op", other()) for other in OPERATORS.get(type(node.op), []))
        case ast.Compare(ops=[op]):
            yield from (("ops", [other()]) for other in OPERATORS.get(type(op), []))
        case ast.Constant(value=int() | float() as number):
            yield from (("value", it) for it in (number + 1, number - 1, 2 * number))
        case ast.UnaryOp():
            yield None, node.operand
        case ast.Name(id=name) | ast.Attribute(attr=name):
            others = (it for group in LOOKALIKES if name in group for it in group)
            yield from (("id" if isinstance(node, ast.Name) else "attr", it) for it in others)
        case ast.If():
            yield from (("test", ast.Constant(it)) for it in (True, False))
        case ast.Slice():
            yield from (("lower", None), ("upper", None))
        case ast.Call():
            yield from ((None, argument) for argument in node.args[:2])
            yield "keywords", []
            for i in range(len(node.args) - 1):
                yield "args", [*node.args[:i], node.args[i + 1], node.args[i], *node.args[i + 2 :]]
        case ast.FunctionDef():
            for guard, name in product(GUARDS, (it.arg for it in node.args.args)):
                stop = f"if is_numbers({name}) and {guard.format(name)}: raise ValueError"
                yield "body", [*ast.parse(stop).body, *node.body]
    if isinstance(node, ast.BinOp):
        yield from ((None, node.left), (None, node.right))
        yield None, ast.BinOp(node.right, node.op, node.left)
    if isinstance(node, ast.BoolOp):
        yield from ((None, value) for value in node.values)
    if isinstance(node, ast.Assign | ast.AugAssign | ast.Expr):
        yield None, ast.Pass()


def defined(source, name, namespace):
    """A loop that never ends raises instead."""
    tree, turns = ast.parse(source), iter(())
    for node in ast.walk(tree):
        if isinstance(node, ast.While):
            node.body[:0] = ast.parse("turn()").body
        elif isinstance(node, ast.FunctionDef):
            node.body[:0] = ast.parse("begin()").body

    def begin():
        nonlocal turns
        turns = iter(range(MOST_TURNS))

    namespace = namespace | {"begin": begin, "turn": lambda: next(turns), "is_numbers": _is_numbers}
    exec(compile(ast.fix_missing_locations(tree), "<mutant>", "exec"), namespace)
    return namespace[name]


def _is_numbers(value):
    return isinstance(value, int | float) or hasattr(value, "dtype")
