"""What calls take and return. x runs right and y down from the top-left pixel's centre."""

import dataclasses
import datetime
import enum
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray


@runtime_checkable
class PilImage(Protocol):
    """What facet uses of a PIL.Image.Image."""

    @property
    def mode(self) -> str: ...

    @property
    def info(self) -> Mapping[Any, Any]: ...

    def convert(self, mode: str) -> "PilImage": ...


@runtime_checkable
class RosImage(Protocol):
    """The message sensor_msgs/Image or sensor_msgs/CompressedImage, of ROS 1 or ROS 2."""

    @property
    def header(self) -> Any: ...

    @property
    def data(self) -> Any: ...


File: TypeAlias = str | os.PathLike[str] | bytes  # Its path, or its content.
ArrayOrFile: TypeAlias = NDArray[Any] | File
ImageSource: TypeAlias = ArrayOrFile | PilImage | RosImage
OptionValue: TypeAlias = bool | int | float | str | Sequence[float] | NDArray[Any]
Raster: TypeAlias = Literal[
    "field",
    "labels",
    "confidence",
    "occlusion",
    "depth",
    "rectified",
    "outlines",
    "flow_to_previous",
    "kinds",
]
LengthUnit: TypeAlias = Literal["m", "cm", "mm"]
# Seconds from any origin, or a date and time, also as text.
Time: TypeAlias = "float | np.number[Any] | str | datetime.datetime | np.datetime64"
Times: TypeAlias = Iterable[Time] | File
_Vector: TypeAlias = tuple[float, float, float]
# An array's annotation is its shape, or for a raster that of one pixel.
_Matrix: TypeAlias = Annotated[NDArray[np.float64], 3, 3]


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

    normal: _Vector  # Of unit length.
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
    track_id: int | None = None  # In a sequence: that of the earlier region it goes on from.
    fit_error: float = 0.0  # The mean distance in pixels from its model to its trusted matches.


@dataclasses.dataclass(frozen=True)
class Surface:
    """Regions that lie in one plane, also where something in front parts them."""

    id: int  # Its index in Result.surfaces.
    regions: tuple[int, ...]  # By rising id.
    area: int
    plane: Plane | None = None  # With a calibration, unless it lies at infinity.


@dataclasses.dataclass(frozen=True)
class Ground:
    """The floor, road or table that things stand on."""

    regions: tuple[int, ...]  # By rising id.
    # With a calibration. Its normal points down, and its distance is the camera's height.
    plane: Plane | None = None
    confidence: float = 0.0  # The chance that the camera stands on this level: from 0.5 to 1.


class Kind(enum.IntEnum):
    """What a pixel shows, by its height above the ground beneath it."""

    UNKNOWN = 0
    GROUND = 1
    OBSTACLE = 2
    OVERHEAD = 3
    DROP = 4


@dataclasses.dataclass(frozen=True, eq=False)
class FreeSpace:
    """How far the way is seen to be free, along rays that start on the ground under the camera."""

    angle_min: float  # In radians, to the left of straight ahead.
    angle_increment: float
    near: float  # Nearer ground lies under the view, and is not vouched for.
    ranges: NDArray[np.float64]  # Finite. Like `near`, in metres over the ground.
    ends: tuple[Literal["obstacle", "drop", "unknown"], ...]

    def angles(self) -> NDArray[np.float64]:
        return self.angle_min + self.angle_increment * np.arange(len(self.ranges), dtype=np.float64)


@dataclasses.dataclass(frozen=True)
class Object:
    """A thing that stands in the way or hangs overhead, or for flow one that moves by itself."""

    id: int  # One more than its index in Result.objects.
    regions: tuple[int, ...]  # By rising id. None of them is in another object.
    area: int
    box: Box
    confidence: float  # The mean over its pixels, from 0 to 1.
    track_id: int | None = None  # In a sequence: this thing's own, and never another's.
    motion: Point | None = None  # For flow: its mean in pixels, less the camera's.
    # The rest is for disparity with a calibration, in metres.
    distance: float | None = None  # The Z of its near side.
    center: _Vector | None = None  # x, y and z of the middle of its upright box.
    size: _Vector | None = None  # That box's width, height and length.
    yaw: float | None = None  # In radians, from straight ahead to the box's length, to the left.
    # These three are for a stereo clip, after its first step.
    moving: bool | None = None  # Over the ground.
    velocity: _Vector | None = None  # x, y and z, in metres a step.
    speed: float | None = None  # Where the frames have times: in metres a second.
    wall: bool | None = None  # For any disparity: whether it is a wall, a hedge or a facade.
    moving_probability: float | None = None  # `moving` is true from 0.5.
    velocity_error: float | None = None  # One standard deviation, in metres a step.


@dataclasses.dataclass(frozen=True, eq=False)
class CameraMotion:
    # For flow, 3 by 3: takes the still background's pixels (x, y, 1) to the second frame.
    homography: _Matrix | None = None
    # For a stereo clip: a point p of this frame's camera was at rotation @ p + translation in the
    # one before. In metres.
    rotation: _Matrix | None = None
    translation: Annotated[NDArray[np.float64], 3] | None = None
    confidence: float | None = None  # Of those two, from 0 to 1. Under a half they are a guess.


@dataclasses.dataclass(eq=False)
class InputWarning(UserWarning):
    """Something about the inputs that makes the result doubtful. It acts as a named tuple."""

    code: str  # Stable, unlike the message.
    message: str

    _fields = ("code", "message")

    def __post_init__(self) -> None:
        super().__init__(self.code, self.message)  # Lets pickle make it again.

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"

    def __iter__(self) -> Iterator[str]:
        return iter((self.code, self.message))

    def __getitem__(self, index: int) -> str:
        return (self.code, self.message)[index]

    def __len__(self) -> int:
        return len(self._fields)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, InputWarning | tuple) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def _asdict(self) -> dict[str, str]:
        return dataclasses.asdict(self)

    def _replace(self, **changes: str) -> "InputWarning":
        return dataclasses.replace(self, **changes)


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
    # These three come under every preset but the paper's two.
    surfaces: tuple[Surface, ...] = ()  # For disparity. Largest first.
    ground: Ground | None = None  # For disparity, if there is one.
    objects: tuple[Object, ...] = ()  # For disparity nearest first, and for flow largest first.
    camera_motion: CameraMotion | None = None  # For flow too, and in a calibrated stereo clip.
    # There too, (height, width, 2): the way to where each point was in the frame before.
    flow_to_previous: Annotated[NDArray[np.float32], 2] = dataclasses.field(
        default_factory=lambda: np.empty((0, 0, 2), np.float32)
    )
    time: float | None = None  # In a sequence with times: the frame's, for flow the first one's.
    # For disparity, under every preset but the paper's two: each pixel's Kind.
    kinds: NDArray[np.uint8] = dataclasses.field(default_factory=lambda: np.empty((0, 0), np.uint8))
    free_space: FreeSpace | None = None  # There too, with a calibration.

    def mask(self, *parts: Region | Surface | Ground | Object | None) -> NDArray[np.bool_]:
        """True at the pixels of any of these. None, as for a missing ground, has no pixels."""
        chosen = np.zeros(len(self.regions) + 1, np.bool_)
        for part in parts:
            if part is not None:
                chosen[[part.id] if isinstance(part, Region) else list(part.regions)] = True
        return self._per_pixel(chosen)

    def object_ids(self) -> NDArray[np.int32]:
        """The id of each pixel's object, or 0."""
        ids = np.zeros(len(self.regions) + 1, np.int32)
        for thing in self.objects:
            ids[list(thing.regions)] = thing.id
        return self._per_pixel(ids)

    def _per_pixel(self, values: NDArray[Any]) -> NDArray[Any]:
        """Spreads a value for each region, and a last one for masked pixels, whose label is -1."""
        if not self.labels.size:
            raise ValueError('this result has no labels; add "labels" to the call\'s `rasters`')
        return values[self.labels]

    def __repr__(self) -> str:
        return f"<facet.Result: {self.width} x {self.height}, {len(self.regions)} regions>"


@dataclasses.dataclass(frozen=True)
class Progress:
    queue_position: int  # 1 is next; 0 once the call runs.
    stage: str  # Empty in the queue.
    fraction: float  # Of the solve, or of a sequence's step. It never falls, even over a retry.
    iteration: int
    energy: float | None


OnProgress: TypeAlias = Callable[[Progress], object] | None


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
    build: str = ""  # Differs between any two builds of the solver.
