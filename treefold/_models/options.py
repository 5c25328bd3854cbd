"""Checking a parser's options."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from treefold._models.families import Option
from treefold_trees.errors import InputError

_KINDS: dict[type, tuple[type, str]] = {
    bool: (bool, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "a string"),
}


def check_options(
    given: Mapping[str, Any], options: Sequence[Option], owner: str
) -> dict[str, Any]:
    """The given values in their declared types. None stands for a value that was not given."""
    declared = {option.name: option for option in options}
    for name in given:
        if name not in declared:
            known = f"its options are {', '.join(declared)}" if declared else "it has none"
            raise InputError(f"{owner} has no option {name!r}; {known}")
    return {
        name: _check_value(declared[name], value)
        for name, value in given.items()
        if value is not None
    }


def _check_value(option: Option, value: Any) -> Any:
    kind, description = _KINDS[option.type]
    if (
        not isinstance(value, kind)
        or (isinstance(value, bool) and option.type is not bool)
        or (option.type is float and math.isnan(float(value)))  # type: ignore[arg-type]
    ):
        raise InputError(f"{option.name} must be {description}, not {value!r}")
    value = option.type(value)
    if option.choices and value not in option.choices:
        raise InputError(f"{option.name} must be one of {', '.join(option.choices)}, not {value!r}")
    if option.minimum is not None and value < option.minimum:
        raise InputError(f"{option.name} must be at least {option.minimum:.10g}, not {value}")
    if option.maximum is not None and value > option.maximum:
        raise InputError(f"{option.name} must be at most {option.maximum:.10g}, not {value}")
    return value


def check_count(name: str, value: Any) -> int:
    return _check_value(Option(name, int, "", minimum=1), value)
