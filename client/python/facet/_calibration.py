"""A calibration, in any of the forms that callers hold one, to its message."""

import dataclasses
import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, TypeAlias, cast

from . import _api
from ._errors import InvalidArgument
from ._requests import read
from ._types import File, LengthUnit, StereoCamera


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


def encode(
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
