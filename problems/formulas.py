"""A solver's numeric parameter, l1 and l2 can each be a formula, also under `grid` or `tune`.

```yaml
problem: {loss: logistic, l1: lambda_max/100, l2: L_F/sqrt(n)}
solvers:
  - {name: svrg, batch: sqrt(n), step: 1/(4*L)}
  - {name: mrbcd, blocks: "min(d/20, 50)"}  # Inside { } or [ ], a comma needs quotes.
```

- `n`, `d`: The numbers of rows and of features.
- `L`, `L_F`: The largest smoothness constant of one sample's loss, and that of the mean loss.
  Neither includes l2.
- `lambda_max`: The least l1 at which x = 0 is optimal.
- `l1`, `l2`: For a solver, the problem's weights. On a path, a formula is worked out for each l1.
- `k`, `passes`: For the `step` of `sgd`, `adagrad` and `adam`, the steps and the passes that are
  done. The formula is then the whole schedule.

The operators are `+ - * /` and `^` (or `**`), and the functions are `sqrt`, `log`, `exp`, `min`,
`max`, `floor` and `ceil`. `4L` means `4*L`, but `1/4L` is refused as ambiguous. A parameter that is
a whole number is rounded to the nearest, and the column `params` records the value.

A formula is never run as Python. `threads` cannot depend on the data. If a parameter of your own
solver accepts a text, it gets the text as it is.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from ..schema.names import nearest
from .errors import ProblemError
from .problem import Problem

OF_THE_DATA = ("n", "d", "L", "L_F", "lambda_max")
"""The names that the formula of a weight can use."""
OF_THE_PROBLEM = (*OF_THE_DATA, "l1", "l2")
"""The names that the formula of a solver's parameter can use."""
OF_PROGRESS = ("k", "passes")
"""The steps and the passes that are done before a step."""
OF_A_SCHEDULE = (*OF_THE_PROBLEM, *OF_PROGRESS)
"""The names that the formula of a step that changes can use."""
MAX_LENGTH = 200
"""The most characters in a formula."""
_LONGEST_SHOWN = 77

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "log": math.log,
    "exp": math.exp,
    "min": min,
    "max": max,
    "floor": math.floor,
    "ceil": math.ceil,
}
_ON_ARRAYS: dict[Callable[..., float], Callable[..., Any]] = {
    math.pow: np.power,
    math.sqrt: np.sqrt,
    math.log: np.log,
    math.exp: np.exp,
    min: lambda *arrays: reduce(np.minimum, arrays),
    max: lambda *arrays: reduce(np.maximum, arrays),
    math.floor: np.floor,
    math.ceil: np.ceil,
}
"""NumPy's version of each function that takes no arrays."""
_OF_SEVERAL = ("min", "max")
NUMBER = r"(?<![\w.])(?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
FACTOR = re.compile(rf"({NUMBER})\s*(?=[A-Za-z(])")
"""A number that multiplies what follows it, as in `2n`."""


class FormulaError(ValueError):
    """A formula cannot be read, or has no value."""


@dataclass(frozen=True)
class Formula:
    """A formula whose syntax and names have been checked. `Formula.parse` makes one.

    Python's parser reads it. All arithmetic is in floats, so no formula can take long or fill the
    memory.
    """

    text: str
    names: frozenset[str]
    """The names that it uses. Without any it is a constant."""

    @classmethod
    def parse(cls, text: str, allowed: Collection[str]) -> "Formula":
        """Read a `text` that may use the `allowed` names, and compute each constant part of it."""
        text = " ".join(text.split())
        try:
            if len(text) > MAX_LENGTH:
                raise FormulaError(f"is longer than {MAX_LENGTH} characters")
            names = _checked_names(_tree(text), allowed)
        except FormulaError as error:
            raise FormulaError(f"the formula {_quoted(text)} {error}") from None
        return cls(text, frozenset(names))

    @classmethod
    def checked(cls, text: str) -> "Formula":
        """Return the formula whose `text` has come from `parse` or from `filled`."""
        return cls(text, frozenset(_checked_names(_tree(text), OF_A_SCHEDULE)))

    def value(self, quantities: dict[str, float]) -> float:
        """Return its value, given the `quantities` that its names stand for."""
        try:
            return _value(_tree(self.text), quantities)
        except FormulaError as error:
            raise FormulaError(f"{self.described(quantities)} {error}") from None

    def values(self, arrays: Mapping[str, np.ndarray]) -> np.ndarray:
        """Return its value for each entry of the `arrays` that its names stand for.

        Nothing is raised, so that `min(1, 1/k)` is 1 at k = 0. A value may be infinite or NaN.
        """
        with np.errstate(all="ignore"):
            return _values(_tree(self.text), arrays)

    def filled(self, quantities: dict[str, float]) -> "Formula":
        """Return the formula with a number for each part that these `quantities` decide."""
        try:
            tree = _filled(_tree(self.text), quantities)
        except FormulaError as error:
            raise FormulaError(f"{self.described(quantities)} {error}") from None
        return Formula(ast.unparse(tree), self.names.difference(quantities))

    def described(self, quantities: dict[str, float]) -> str:
        """Name the formula and the `quantities` that it uses, as the subject of a message."""
        known = sorted(self.names.intersection(quantities))
        used = ", ".join(f"{name} = {quantities[name]:g}" for name in known)
        if not used:
            return f"the formula {_quoted(self.text)}"
        return f"the formula {_quoted(self.text)}, with {used},"


def is_schedule(value: object) -> bool:
    """Return whether a `value` is a text that uses `k` or `passes`. It may have other faults."""
    if not isinstance(value, str):
        return False
    words = re.findall(r"[A-Za-z_]\w*", re.sub(NUMBER, " ", value))
    return any(word in OF_PROGRESS for word in words)


def quantities_of(problem: Problem, names: Collection[str]) -> dict[str, float]:
    """Compute the values that these `names` of a formula have on a `problem`."""
    return {name: _quantity(problem, name) for name in names}


def _quantity(problem: Problem, name: str) -> float:
    if name in ("L", "L_F") and not problem.loss.smooth:
        raise ProblemError(f"{name} needs a smooth loss, and {problem.loss} is not")
    if name == "L":
        return float(problem.sample_smoothness())
    if name == "L_F":
        return float(problem.smoothness())
    if name == "d":
        return float(problem.features // problem.K)
    return float(getattr(problem, name))


def _quoted(text: str) -> str:
    if len(text) > _LONGEST_SHOWN:
        text = f"{text[:_LONGEST_SHOWN]}…"
    return repr(text)


@lru_cache(maxsize=256)
def _tree(text: str) -> ast.expr:
    if text.count("(") != text.count(")"):
        advice = "inside { } or [ ], a formula with a comma needs quotes"
        raise FormulaError(f"has a bracket without its partner; {advice}")
    strange = re.search(r"[^A-Za-z0-9_.,+\-*/^() ]", text)
    if strange:
        raise FormulaError(f"has the character {strange[0]!r}; the operators are + - * / and ^")
    source = text.replace("^", "**")
    for factor in FACTOR.finditer(source):
        if re.search(r"(/|\*\*)[-+ ]*$", source[: factor.start()]):
            raise FormulaError("can be read in two ways; use brackets, as in 1/(4*L) or (1/4)*L")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(FACTOR.sub(r"\1*", source), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise FormulaError("cannot be read; write it like sqrt(n) or 1/(4*L)") from None


def _checked_names(node: ast.expr, allowed: Collection[str]) -> set[str]:
    """The names in a part of a formula. A part without any must have a value."""
    if isinstance(node, ast.Name):
        if node.id in OF_PROGRESS and node.id not in allowed:
            raise FormulaError(
                f"uses {node.id}, which only the step of sgd, adam and adagrad can; "
                f"here a formula can use {', '.join(allowed)}"
            )
        if node.id not in allowed:
            raise FormulaError(f"has the unknown name {node.id!r}; it can use {', '.join(allowed)}")
        return {node.id}
    names: set[str] = set()
    if not _is_number(node):
        _, operands = _operation(node)
        for operand in operands:
            names |= _checked_names(operand, allowed)
    if not names:
        _value(node, {})
    return names


def _is_number(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)


def _operation(node: ast.expr) -> tuple[Callable[..., float], list[ast.expr]]:
    """The function that a part of a formula applies, and what it applies it to."""
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.left, node.right]
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.operand]
    if not isinstance(node, ast.Call) or not isinstance(node.func, ast.Name) or node.keywords:
        raise FormulaError("can have only numbers, names, functions and the operators + - * / ^")
    name = node.func.id
    if name not in _FUNCTIONS:
        raise FormulaError(f"has the unknown function {name!r}; {nearest(name, _FUNCTIONS)}")
    if name in _OF_SEVERAL and len(node.args) < 2:
        raise FormulaError(f"must give {name} at least two arguments")
    if name not in _OF_SEVERAL and len(node.args) != 1:
        raise FormulaError(f"must give {name} one argument")
    return _FUNCTIONS[name], node.args


def _value(node: ast.expr, quantities: dict[str, float]) -> float:
    if isinstance(node, ast.Name):
        return quantities[node.id]
    if isinstance(node, ast.Constant):
        value = float(str(node.value))
    else:
        function, operands = _operation(node)
        value = _applied(function, [_value(operand, quantities) for operand in operands])
    if not math.isfinite(value):
        raise FormulaError("is too large to compute")
    return value


def _values(node: ast.expr, arrays: Mapping[str, np.ndarray]) -> Any:
    if isinstance(node, ast.Name):
        return arrays[node.id]
    if isinstance(node, ast.Constant):
        return np.float64(_value(node, {}))
    function, operands = _operation(node)
    return _ON_ARRAYS.get(function, function)(*[_values(operand, arrays) for operand in operands])


def _filled(node: ast.expr, quantities: dict[str, float]) -> ast.expr:
    names = _checked_names(node, OF_A_SCHEDULE)
    if names.isdisjoint(quantities):
        return node
    if names <= quantities.keys():
        # The number is parsed so that a minus sign gets its brackets, as in (-2)^k.
        return _tree(repr(_value(node, quantities)))
    operands = [_filled(operand, quantities) for operand in _operation(node)[1]]
    if isinstance(node, ast.BinOp):
        return ast.BinOp(operands[0], node.op, operands[1])
    if isinstance(node, ast.UnaryOp):
        return ast.UnaryOp(node.op, operands[0])
    assert isinstance(node, ast.Call)
    return ast.Call(node.func, operands, [])


def _applied(function: Callable[..., float], arguments: list[float]) -> float:
    try:
        return float(function(*arguments))
    except ZeroDivisionError:
        raise FormulaError("divides by zero") from None
    except OverflowError:
        return math.inf
    except ValueError:
        shown = ", ".join(f"{argument:g}" for argument in arguments)
        raise FormulaError(f"has no value, since {function.__name__}({shown}) has none") from None
