"""A call's options and calibration as messages. `Options` holds the only list of the options."""

import dataclasses
import json
import keyword
import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias, cast

import numpy as np

from . import _api
from ._errors import InvalidArgument
from ._requests import read
from ._types import File, LengthUnit, OptionValue, StereoCamera


def _keyword_of(field: Any) -> str:
    name: str = field.name
    return f"{name}_" if keyword.iskeyword(name) else name


# Each option's field, and the name of its topic's sub-message if it has one.
_FIELDS = {
    _keyword_of(field): (field, outer.name if outer.message_type else None)
    for outer in _api.Options.DESCRIPTOR.fields
    for field in (outer.message_type.fields if outer.message_type else [outer])
}


def encode_options(options: Mapping[str, OptionValue | None]) -> _api.Message:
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


def decode_options(message: _api.Message) -> dict[str, OptionValue]:
    options: dict[str, OptionValue] = {}
    for field, value in message.ListFields():
        if field.message_type:
            options |= decode_options(value)
        elif isinstance(field.default_value, list):
            options[_keyword_of(field)] = tuple(value)
        elif field.enum_type is None:
            options[_keyword_of(field)] = value
        elif name := _api.choices(field.enum_type).get(value):
            options[_keyword_of(field)] = name
    return options


class CameraInfo(Protocol):
    """The message sensor_msgs/CameraInfo of ROS 1 or ROS 2."""

    @property
    def distortion_model(self) -> str: ...


# A mapping holds the entries of a file, such as K1, D1, K2, D2, R and T.
_Part: TypeAlias = File | Mapping[str, Any] | CameraInfo
Calibration: TypeAlias = StereoCamera | _Part | Sequence[_Part]

_UNITS = {None: "UNSPECIFIED", "m": "METER", "cm": "CENTIMETER", "mm": "MILLIMETER"}

# Those of CameraInfo, of its header and of its region of interest.
_ROS_FIELDS = (
    *"DKRPdkrp",
    *("width", "height", "distortion_model", "binning_x", "binning_y"),
    *("header", "frame_id", "roi", "x_offset", "y_offset"),
)


def calibration(
    source: Calibration | None, unit: LengthUnit | None, cameras: tuple[int, int] | None
) -> _api.Message | None:
    if unit not in _UNITS:
        raise InvalidArgument(
            f"`calibration_unit` cannot be {unit!r}: choose from m, cm, mm", "OPTION_INVALID"
        )
    if source is None or isinstance(source, StereoCamera):
        if unit is not None or cameras is not None:
            name = "calibration_unit" if unit else "calibration_cameras"
            raise InvalidArgument(
                f"`{name}` is for a `calibration` in files; leave it out", "OPTION_NOT_APPLICABLE"
            )
        return None if source is None else _api.Calibration(camera=dataclasses.asdict(source))
    parts: Sequence[_Part]
    if isinstance(source, str | bytes) or not isinstance(source, Sequence):
        parts = [source]
    else:
        parts = cast("Sequence[_Part]", source)
    return _api.Calibration(
        files={
            "contents": [_content(part) for part in parts],
            "unit": "LENGTH_UNIT_" + _UNITS[unit],
            "cameras": cameras,
        }
    )


def _content(part: _Part) -> bytes:
    if isinstance(part, str | bytes | os.PathLike):
        return read(part)
    if not isinstance(part, Mapping) and not hasattr(part, "distortion_model"):
        raise InvalidArgument(
            f"`calibration` cannot hold a {type(part).__name__}; give files, ROS's CameraInfo, or "
            "a dict that names its arrays K1, D1, K2, D2, R and T",
            "CALIBRATION_INVALID",
        )
    return json.dumps(part, default=_plain, ensure_ascii=False).encode()


def _plain(value: Any) -> Any:
    """What JSON can hold of an array, a mapping or a ROS message."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    return {name: getattr(value, name) for name in _ROS_FIELDS if hasattr(value, name)}
