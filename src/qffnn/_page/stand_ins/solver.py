"""For ``kiwisolver``, as constrained layout uses it.

Its equations have one exact solution, which least squares finds. Its inequalities only keep a panel
from turning inside out, which Matplotlib checks for itself, so they are dropped.
"""

from typing import Any

import numpy as np

__all__ = ["Solver", "Variable", "__version__"]
__version__ = "1.5.1"


class _Sum:
    """Multiples of variables, and a constant under the key None."""

    __array_ufunc__ = None  # so that NumPy's numbers leave the arithmetic to this

    def __init__(self, terms: dict[Any, float]) -> None:
        self.terms = terms

    def __add__(self, other: "_Sum | float") -> "_Sum":
        terms = self.terms.copy()
        for key, factor in other.terms.items() if isinstance(other, _Sum) else [(None, other)]:
            terms[key] = terms.get(key, 0) + factor
        return _Sum(terms)

    def __mul__(self, factor: float) -> "_Sum":
        return _Sum({key: factor * it for key, it in self.terms.items()})

    def __sub__(self, other: "_Sum | float") -> "_Sum":
        return self + other * -1

    def __truediv__(self, divisor: float) -> "_Sum":
        return self * (1 / divisor)

    def __eq__(self, other: Any) -> Any:
        return _Constraint(self - other)

    def __ge__(self, other: "_Sum | float") -> "_Constraint":
        return _Constraint(None)


class _Constraint:
    def __init__(self, zero: _Sum | None) -> None:
        self.zero = zero

    def __or__(self, strength: str) -> "_Constraint":
        return self


class _Value:
    """A variable's own key, since `==` between variables makes a constraint."""

    number = 0.0


class Variable(_Sum):
    def __init__(self, name: str = "") -> None:
        self.key = _Value()
        super().__init__({self.key: 1})

    def value(self) -> float:
        return self.key.number


class Solver:
    def __init__(self) -> None:
        self._zeros: list[_Sum] = []
        self._given: dict[_Value, float] = {}

    def addConstraint(self, constraint: _Constraint) -> None:
        if constraint.zero is not None:
            self._zeros.append(constraint.zero)

    def addEditVariable(self, variable: Variable, strength: str) -> None:
        self.suggestValue(variable, 0)

    def suggestValue(self, variable: Variable, value: float) -> None:
        self._given[variable.key] = value

    def updateVariables(self) -> None:
        known: dict[Any, float] = {None: 1, **self._given}
        unknown = list({key: 0 for it in self._zeros for key in it.terms if key not in known})
        matrix = [[zero.terms.get(key, 0) for key in unknown] for zero in self._zeros]
        rest = [sum(known.get(k, 0) * it for k, it in zero.terms.items()) for zero in self._zeros]
        solution = np.linalg.lstsq(np.array(matrix, float), np.negative(rest))[0]
        for key, number in [*zip(unknown, solution, strict=True), *self._given.items()]:
            key.number = float(number)
