"""Keyword arguments to and from `Options`, whose definition is the only list of them."""

import keyword
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _api
from ._errors import InvalidArgument
from ._types import OptionValue


def _keyword_of(field: Any) -> str:
    name: str = field.name
    return f"{name}_" if keyword.iskeyword(name) else name


# Each option's field, and the name of its topic's sub-message if it has one.
_FIELDS = {
    _keyword_of(field): (field, outer.name if outer.message_type else None)
    for outer in _api.Options.DESCRIPTOR.fields
    for field in (outer.message_type.fields if outer.message_type else [outer])
}


def encode(options: Mapping[str, OptionValue | None]) -> _api.Message:
    """Checks names and types. Ranges are the server's to check."""
    message = _api.Options()
    for name, value in options.items():
        if name not in _FIELDS:
            known = ", ".join(_FIELDS)
            raise InvalidArgument(f"`{name}` is no option; there are {known}", "OPTION_UNKNOWN")
        if value is None:
            continue
        field, topic = _FIELDS[name]
        holder = getattr(message, topic) if topic else message
        try:
            if isinstance(field.default_value, list):
                getattr(holder, field.name).extend(_direction(value))
            else:
                setattr(holder, field.name, _wire_value(field, value))
        except (TypeError, ValueError) as error:
            raise InvalidArgument(
                f"`{name}` cannot be {value!r}: {error}", "OPTION_INVALID"
            ) from None
    return message


def _direction(value: object) -> list[float]:
    numbers = np.asarray(value)
    # On the wire, an empty list would pass for an option that is not set.
    if numbers.shape != (3,) or numbers.dtype.kind not in "iuf":
        raise TypeError("it takes three numbers, x, y and z")
    return [float(number) for number in numbers]


def _wire_value(field: Any, value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if field.enum_type is not None:
        numbers = {name: number for number, name in _api.choices(field.enum_type).items()}
        if not isinstance(value, str) or value not in numbers:
            raise ValueError(f"choose from {', '.join(numbers)}")
        return numbers[value]
    # Some versions of protobuf would take True for 1, or round 2.5.
    expected = type(field.default_value)
    if type(value) is not expected and (type(value), expected) != (int, float):
        raise TypeError(f"its type is {expected.__name__}")
    return value


def decode(message: _api.Message) -> dict[str, OptionValue]:
    options: dict[str, OptionValue] = {}
    for field, value in message.ListFields():
        if field.message_type:
            options |= decode(value)
        elif isinstance(field.default_value, list):
            options[_keyword_of(field)] = tuple(value)
        elif field.enum_type is None:
            options[_keyword_of(field)] = value
        elif name := _api.choices(field.enum_type).get(value):
            options[_keyword_of(field)] = name
    return options
