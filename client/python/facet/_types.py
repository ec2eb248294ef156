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
Raster: TypeAlias = Literal["field", "labels", "confidence", "occlusion"]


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
class Region:
    """A 4-connected set of pixels on which the field follows one model."""

    id: int  # Its label, and its index in Result.regions.
    area: int
    box: Box
    centroid: Point
    confidence: float  # The mean over its pixels, from 0 to 1.
    model: tuple[AffineModel, ...]  # For d, or for u and v.
    neighbors: Mapping[int, int]  # By id, the number of pixel edges shared.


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


@dataclasses.dataclass(frozen=True, eq=False)
class Result:
    """A field and its partition. A raster that the call did not choose is empty."""

    width: int
    height: int
    field: NDArray[np.float32]  # (height, width) of d, or (height, width, 2) of u and v.
    labels: NDArray[np.int32]  # The id of each pixel's region.
    confidence: NDArray[np.uint8]  # 255 is sure.
    occlusion: NDArray[np.uint8]  # 255 where the second image does not show the point.
    regions: tuple[Region, ...]  # Largest first.
    summary: Summary

    def __repr__(self) -> str:
        return f"<facet.Result: {self.width} x {self.height}, {len(self.regions)} regions>"


@dataclasses.dataclass(frozen=True)
class Progress:
    queue_position: int  # 1 is next; 0 once the call runs.
    stage: str  # Empty in the queue.
    fraction: float  # Of the whole solve. It never falls, even over a retry.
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
