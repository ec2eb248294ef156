"""The API's messages to the package's own types."""

import dataclasses
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _api, _options
from ._errors import Error
from ._types import (
    AffineModel,
    Box,
    CameraMotion,
    Ground,
    InputWarning,
    Object,
    Plane,
    Point,
    Progress,
    Region,
    Result,
    ServerInfo,
    Stage,
    StereoCamera,
    Summary,
    Surface,
)


class Reader:
    """Gathers one result, in as many attempts as it takes."""

    def __init__(self, on_progress: Callable[[Progress], object] | None) -> None:
        self._on_progress = on_progress
        self._fraction = 0.0  # The highest so far, so that a new attempt does not set it back.

    def read(self, responses: Iterable[_api.Message], *, to_end: bool) -> Result:
        """Passes progress on, and joins one attempt's parts: all, or those up to a summary."""
        joined = _api.Result()
        for response in responses:
            if not response.HasField("progress"):
                joined.MergeFrom(response.result)
                if not to_end and joined.HasField("summary"):
                    break
            elif self._on_progress is not None and response.progress.fraction >= self._fraction:
                self._fraction = response.progress.fraction
                self._on_progress(_progress(response.progress))
        return _result(joined)


def _result(message: _api.Message) -> Result:
    shape = (message.height, message.width)
    if not message.HasField("summary") or min(shape) < 1 or message.component_count not in (1, 2):
        raise _malformed()
    labels = _raster(message.labels, "<i4", shape)
    views = (message.rectified_left, message.rectified_right)
    if ((labels < -1) | (labels >= len(message.regions))).any() or any(views) != all(views):
        raise _malformed()
    return Result(
        width=message.width,
        height=message.height,
        field=_raster(message.field, "<f4", shape if message.component_count == 1 else (*shape, 2)),
        labels=labels,
        confidence=_raster(message.confidence, "u1", shape),
        occlusion=_raster(message.occlusion, "u1", shape),
        regions=_regions(message),
        summary=_summary(message.summary),
        camera=_camera(message.camera) if message.HasField("camera") else None,
        depth=_raster(message.depth, "<f4", shape),
        rectified=tuple(_raster(view, "u1", (*shape, 4)) for view in views if view),
        surfaces=tuple(
            Surface(entry.id, regions, entry.area, _plane(entry))
            for entry, regions in _groups(message, message.surfaces, first_id=0)
        ),
        ground=_ground(message),
        objects=_objects(message),
        camera_motion=_camera_motion(message),
        flow_to_previous=_raster(message.flow_to_previous, "<f4", (*shape, 2)),
        time=_optional(message, "time"),
    )


def _malformed() -> Error:
    return Error("the parts that the server sent do not add up to a result", "REPLY_MALFORMED")


def _raster(chunks: Sequence[bytes], dtype: str, shape: tuple[int, ...]) -> NDArray[Any]:
    if not chunks:
        return np.empty((0, 0, *shape[2:]), dtype)
    try:
        # Over bytes, the array would be read-only.
        return np.frombuffer(bytearray().join(chunks), dtype).reshape(shape)
    except ValueError:
        raise _malformed() from None


def _camera(message: _api.Message) -> StereoCamera:
    return StereoCamera(*(getattr(message, f.name) for f in dataclasses.fields(StereoCamera)))


def _optional(message: _api.Message, name: str) -> Any:
    return getattr(message, name) if message.HasField(name) else None


def _numbers(values: Sequence[float], count: int) -> tuple[float, ...] | None:
    if len(values) not in (0, count):
        raise _malformed()
    return tuple(values) or None


def _array(values: Sequence[float], *shape: int) -> NDArray[np.float64] | None:
    numbers = _numbers(values, math.prod(shape))
    return np.reshape(numbers, shape) if numbers else None


def _box(message: _api.Message) -> Box:
    return Box(message.x, message.y, message.width, message.height)


def _plane(owner: _api.Message) -> Plane | None:
    if not owner.HasField("plane"):
        return None
    if len(owner.plane.normal) != 3:
        raise _malformed()
    x, y, z = owner.plane.normal
    return Plane((x, y, z), owner.plane.distance)


def _outlines(message: _api.Message) -> list[list[NDArray[np.float32]]]:
    outlines: list[list[NDArray[np.float32]]] = [[] for _ in message.regions]
    last_id = None
    for ring in message.rings:
        is_stray = ring.continued and ring.region_id != last_id
        if is_stray or not 0 <= ring.region_id < len(outlines) or len(ring.coordinates) % 2:
            raise _malformed()
        last_id = ring.region_id
        outline = outlines[ring.region_id]
        corners = np.fromiter(ring.coordinates, np.float32).reshape(-1, 2)
        outline.append(np.concatenate([outline.pop(), corners]) if ring.continued else corners)
    return outlines


def _regions(message: _api.Message) -> tuple[Region, ...]:
    neighbors: list[dict[int, int]] = [{} for _ in message.regions]
    front_ids: list[dict[int, int]] = [{} for _ in message.regions]
    for boundary in message.boundaries:
        first, second = boundary.first_id, boundary.second_id
        if not 0 <= first < second < len(neighbors):
            raise _malformed()
        neighbors[first][second] = neighbors[second][first] = boundary.shared_length
        if boundary.HasField("front_id"):
            if boundary.front_id not in (first, second):
                raise _malformed()
            front_ids[first][second] = front_ids[second][first] = boundary.front_id
    outlines = _outlines(message)
    regions = []
    for index, region in enumerate(message.regions):
        if region.id != index or len(region.model) != message.component_count:
            raise _malformed()
        regions.append(
            Region(
                id=region.id,
                area=region.area,
                box=_box(region.box),
                centroid=Point(region.centroid.x, region.centroid.y),
                confidence=region.confidence,
                fit_error=region.fit_error,
                model=tuple(AffineModel(m.offset, m.dx, m.dy) for m in region.model),
                neighbors=neighbors[index],
                front_ids=front_ids[index],
                plane=_plane(region),
                outline=tuple(outlines[index]),
                track_id=_optional(region, "track_id"),
            )
        )
    return tuple(regions)


def _members(message: _api.Message, pieces: Iterable[_api.Message]) -> tuple[int, ...]:
    ids = tuple(region for piece in pieces for region in piece.regions)
    if ids and not 0 <= min(ids) <= max(ids) < len(message.regions):
        raise _malformed()
    return ids


def _groups(
    message: _api.Message, entries: Iterable[_api.Message], first_id: int
) -> Iterator[tuple[_api.Message, tuple[int, ...]]]:
    """Each group's first entry, and the regions of all the entries that have its id."""
    runs = itertools.groupby(entries, operator.attrgetter("id"))
    for expected_id, (group_id, run) in enumerate(runs, first_id):
        pieces = list(run)
        if group_id != expected_id or not all(piece.regions for piece in pieces):
            raise _malformed()
        yield pieces[0], _members(message, pieces)


def _ground(message: _api.Message) -> Ground | None:
    if not message.HasField("ground"):
        return None
    return Ground(_members(message, [message.ground]), _plane(message.ground))


def _objects(message: _api.Message) -> tuple[Object, ...]:
    objects = tuple(
        Object(
            id=entry.id,
            regions=regions,
            area=entry.area,
            box=_box(entry.box),
            confidence=entry.confidence,
            track_id=_optional(entry, "track_id"),
            motion=Point(entry.motion.x, entry.motion.y) if entry.HasField("motion") else None,
            distance=_optional(entry, "distance"),
            center=_numbers(entry.center, 3),
            size=_numbers(entry.size, 3),
            yaw=_optional(entry, "yaw"),
            moving=_optional(entry, "moving"),
            velocity=_numbers(entry.velocity, 3),
            speed=_optional(entry, "speed"),
        )
        for entry, regions in _groups(message, message.objects, first_id=1)
    )
    members = [region for thing in objects for region in thing.regions]
    if len(set(members)) < len(members):
        raise _malformed()
    return objects


def _camera_motion(message: _api.Message) -> CameraMotion | None:
    if not message.HasField("camera_motion"):
        return None
    motion = message.camera_motion
    return CameraMotion(
        _array(motion.homography, 3, 3),
        _array(motion.rotation, 3, 3),
        _array(motion.translation, 3),
        _optional(motion, "confidence"),
    )


def _summary(message: _api.Message) -> Summary:
    return Summary(
        solve_ms=message.solve_ms,
        energy=message.energy,
        stages=tuple(Stage(stage.name, stage.ms) for stage in message.stages),
        options=_options.decode(message.options),
        warnings=tuple(InputWarning(w.code, w.message) for w in message.warnings),
        version=message.version,
    )


def _progress(message: _api.Message) -> Progress:
    return Progress(
        queue_position=message.queue_position,
        stage=message.stage,
        fraction=message.fraction,
        iteration=message.iteration,
        energy=_optional(message, "energy"),
    )


def server_info(message: _api.Message) -> ServerInfo:
    presets = _api.choices(message.DESCRIPTOR.fields_by_name["presets"].enum_type)
    return ServerInfo(
        version=message.version,
        simd_target=message.simd_target,
        presets=tuple(presets[number] for number in message.presets if number in presets),
        workers=message.limits.workers,
        threads=message.limits.threads,
        queue=message.limits.queue,
        max_pixels=message.limits.max_pixels,
        max_request_bytes=message.limits.max_request_bytes,
        memory_limit_bytes=message.limits.memory_limit_bytes,
        build=message.build,
    )
