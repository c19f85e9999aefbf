"""A solver's written parameters as a spec, in which a number may be a formula."""

from dataclasses import replace

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from ...plugins import Origin, active
from ..jobs.specs import Computed, Spec
from .document import Node
from .formulas import OF_THE_PROBLEM, Formula, FormulaError, looks_like_a_formula
from .parts import checked_spec
from .ranges import number_type, range_of
from .validation import match_case


def solver_spec(origin: Origin, parameters: Node, what: str) -> Spec:
    """The solver with these parameters. A formula without names becomes its value at once."""
    with active(origin):
        solver = origin.load()
        formulas = _written_as_formulas(solver, parameters)
    nodes = dict(parameters.value)
    computed = {}
    for written, key in formulas.items():
        node = nodes[written]
        try:
            parameter = _computed(key, solver.model_fields[key], node.value)
            if parameter.formula.names:
                computed[key] = parameter
                nodes[written] = Node(parameter.placeholder, node.place)
            else:
                nodes[written] = Node(parameter.value({}), node.place)
        except FormulaError as error:
            raise node.error(f"{key}: {error}") from None
    spec = checked_spec(origin, Node(nodes, parameters.place), what)
    texts = {key: parameter.formula.text for key, parameter in computed.items()}
    return replace(spec, params=spec.params | texts, computed=computed)


def _written_as_formulas(solver: type[BaseModel], parameters: Node) -> dict[str, str]:
    """The keys with a formula, as written and as the solver spells them.

    A text that the solver takes as it stands, such as `steps: 2n`, is left to the solver.
    """
    fields = solver.model_fields
    keys = {written: match_case(written, fields) for written in parameters.value}
    texts = {}
    for written, key in keys.items():
        value = parameters.value[written].value
        takes_numbers = key in fields and number_type(fields[key])
        if takes_numbers and isinstance(value, str) and looks_like_a_formula(value):
            texts[written] = key
    if not texts:
        return {}
    try:
        solver.model_validate(
            {keys[written]: value for written, value in parameters.plain().items()}
        )
    except ValidationError as error:
        refused = {fault["loc"][0] for fault in error.errors() if fault["loc"]}
        return {written: key for written, key in texts.items() if key in refused}
    return {}


def _computed(key: str, field: FieldInfo, text: str) -> Computed:
    formula = Formula.parse(text, OF_THE_PROBLEM)
    if key == "threads" and formula.names:
        raise FormulaError("the threads are set aside before the data is read, so give a number")
    return Computed(formula, number_type(field) is int, _placeholder(key, field))


def _placeholder(key: str, field: FieldInfo) -> float:
    """A number that the field allows."""
    default = field.get_default(call_default_factory=False)
    if isinstance(default, int | float):
        return default
    try:
        values = range_of(key, field, None)
    except ValueError:
        return -1  # Only a field without positive values has no range.
    return values.values[values.start]
