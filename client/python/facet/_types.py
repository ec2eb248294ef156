"""What calls take and return. x runs right and y down from the top-left pixel's centre."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

File: TypeAlias = str | os.PathLike[str] | bytes  # Its path, or its content.
ArrayOrFile: TypeAlias = NDArray[Any] | File
OptionValue: TypeAlias = bool | int | float | str
Raster: TypeAlias = Literal[
    "field", "labels", "confidence", "occlusion", "depth", "rectified", "outlines"
]
LengthUnit: TypeAlias = Literal["m", "cm", "mm"]


class Point(NamedTuple):
    x: float
    y: float


class Box(NamedTuple):
    """The pixels from (x, y) to (x + width - 1, y + height - 1)."""

    x: int
    y: int
    width: int
    height: int


class AffineModel(NamedTuple):
    """One component of a region's field: offset + dx * x + dy * y."""

    offset: float
    dx: float
    dy: float

    def at(self, x: float, y: float) -> float:
        return self.offset + self.dx * x + self.dy * y


@dataclasses.dataclass(frozen=True)
class StereoCamera:
    """A rectified pair, in which disparity d means depth fx * baseline / (d + disparity_offset)."""

    fx: float  # These four are the left camera's, in pixels.
    fy: float
    cx: float
    cy: float
    baseline: float  # In metres.
    disparity_offset: float = 0.0  # The right camera's cx less the left one's: Middlebury's doffs.


class Plane(NamedTuple):
    """The points X with normal . X = distance. x runs right of the left camera, y down, z ahead."""

    normal: tuple[float, float, float]  # Of unit length.
    distance: float  # In metres, at least 0.


@dataclasses.dataclass(frozen=True)
class Region:
    """A 4-connected set of pixels on which the field follows one model."""

    id: int  # Its label, and its index in Result.regions.
    area: int
    box: Box
    centroid: Point
    confidence: float  # The mean over its pixels, from 0 to 1.
    model: tuple[AffineModel, ...]  # For d, or for u and v.
    neighbors: Mapping[int, int]  # By id, the number of pixel edges shared.
    # For disparity, by a neighbour's id: whichever of the two is in front, if they meet in a step.
    front_ids: Mapping[int, int] = dataclasses.field(default_factory=dict)
    plane: Plane | None = None  # With a calibration, unless it lies at infinity.
    # Polygons of shape (corners, 2), with x before y: the outer one, clockwise, and then the holes.
    outline: tuple[NDArray[np.float32], ...] = dataclasses.field(
        default=(), compare=False, repr=False
    )
    track_id: int | None = None  # In a sequence: the same for one piece from step to step.
    fit_error: float = 0.0  # The mean distance in pixels from its model to its trusted matches.


class InputWarning(NamedTuple):
    """Something about the inputs that makes the result doubtful."""

    code: str  # Stable, unlike the message.
    message: str


class Stage(NamedTuple):
    name: str
    ms: float


@dataclasses.dataclass(frozen=True)
class Summary:
    solve_ms: float
    energy: float
    stages: tuple[Stage, ...]
    options: Mapping[str, OptionValue]  # Those really used, as keyword arguments.
    warnings: tuple[InputWarning, ...]
    version: str = ""  # Of the solver that made the result.


@dataclasses.dataclass(frozen=True, eq=False)
class Result:
    """A field and its partition. A raster that the call did not choose is empty."""

    width: int
    height: int
    field: NDArray[np.float32]  # (height, width) of d, or (height, width, 2) of u and v.
    labels: NDArray[np.int32]  # The id of each pixel's region, or -1 where it is masked.
    confidence: NDArray[np.uint8]  # Over 255, the probability that the value is right.
    occlusion: NDArray[np.uint8]  # 255 where the second image does not show the point.
    regions: tuple[Region, ...]  # Largest first.
    summary: Summary
    camera: StereoCamera | None  # This and the next need a calibration.
    depth: NDArray[np.float32]  # Z in metres; infinite at or past infinity, NaN where unknown.
    rectified: tuple[NDArray[np.uint8], ...]  # With `rectify`: the left and right view, as RGBA.

    def __repr__(self) -> str:
        return f"<facet.Result: {self.width} x {self.height}, {len(self.regions)} regions>"


@dataclasses.dataclass(frozen=True)
class Progress:
    queue_position: int  # 1 is next; 0 once the call runs.
    stage: str  # Empty in the queue.
    fraction: float  # Of the solve, or of a sequence's step. It never falls, even over a retry.
    iteration: int
    energy: float | None


@dataclasses.dataclass(frozen=True)
class ServerInfo:
    version: str
    simd_target: str
    presets: tuple[str, ...]  # Those that this client knows too.
    workers: int  # Solves that run at once.
    threads: int  # For one that runs alone.
    queue: int  # Calls that may wait for a worker.
    max_pixels: int
    max_request_bytes: int
    memory_limit_bytes: int
