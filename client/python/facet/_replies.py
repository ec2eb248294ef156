"""The API's messages to the package's own types, by their fields' names and annotations."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from . import _api, _terms
from ._errors import Error
from ._types import Object, OnProgress, Progress, Region, Result, ServerInfo, Surface

_T = TypeVar("_T")


class Reader:
    """Gathers one result, in as many attempts as it takes."""

    def __init__(self, on_progress: OnProgress) -> None:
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
                self._on_progress(_fill(Progress, response.progress))
        return _result(joined)


def _fill(kind: Callable[..., _T], message: _api.Message, **given: object) -> _T:
    """Makes a dataclass or a named tuple. What is not given comes from the field of its name."""
    for name, get in _getters(kind, message.DESCRIPTOR, *given):
        given[name] = get(message)
    return kind(**given)


@functools.cache
def _getters(kind: Any, descriptor: Any, *given: str) -> list[tuple[str, Callable[[Any], Any]]]:
    return [
        (name, _getter(hint, descriptor.fields_by_name[name]))
        for name, hint in get_type_hints(kind, include_extras=True).items()
        if name not in given
    ]


def _getter(hint: Any, field: Any) -> Callable[[Any], Any]:
    """What takes this field from a message, as the annotated type."""
    get = operator.attrgetter(field.name)
    if type(None) in get_args(hint):
        present = _getter(get_args(hint)[0], field)
        repeated = isinstance(field.default_value, list)
        is_set: Any = get if repeated else operator.methodcaller("HasField", field.name)
        return lambda message: present(message) if is_set(message) else None
    if hint in (bool, int, float, str):
        return get
    if get_origin(hint) in (Annotated, np.ndarray, NDArray):
        dtype, *shape = get_args(hint) if get_origin(hint) is Annotated else [hint]
        while get_args(dtype):
            dtype = get_args(dtype)[-1]
        if field.type == field.TYPE_BYTES:
            return lambda message: _raster(message, get(message), dtype, *shape)
        return lambda message: _shaped(np.fromiter(get(message), dtype), shape or [-1])
    convert = _converter(hint, field)
    return lambda message: convert(get(message))


def _converter(hint: Any, field: Any) -> Callable[[Any], Any]:
    items = get_args(hint)
    if get_origin(hint) is tuple:
        convert = _converter(items[0], field)

        def to_tuple(values: Sequence[Any]) -> tuple[Any, ...]:
            _require(items[-1] is ... or len(values) == len(items))
            return tuple(map(convert, values[:]))  # Protobuf slices far quicker than it iterates.

        return to_tuple
    if get_origin(hint) is Literal:
        names = _api.choices(field.enum_type)
        return lambda number: names.get(number, items[-1])  # The last stands for newer ones.
    if field.name == "options":
        return _terms.decode_options
    if field.message_type is None:
        return cast(Callable[[Any], Any], hint)
    getters = [get for _, get in _getters(hint, field.message_type)]
    return lambda message: hint(*[get(message) for get in getters])


def _require(condition: object) -> None:
    if not condition:
        raise Error("the parts that the server sent do not add up to a result", "REPLY_MALFORMED")


def _shaped(values: NDArray[Any], shape: Sequence[int]) -> NDArray[Any]:
    _require(-1 in shape or values.size == math.prod(shape))
    return values.reshape(shape)


def _raster(
    message: _api.Message, chunks: Sequence[bytes], dtype: Any, *pixel: int
) -> NDArray[Any]:
    sample = np.dtype(dtype).newbyteorder("<")
    data = bytearray().join(chunks)  # Over bytes, the array would be read-only.
    _require(len(data) % sample.itemsize == 0)
    size = (message.height, message.width) if chunks else (0, 0)
    return _shaped(np.frombuffer(data, sample), (*size, *pixel))


def _result(message: _api.Message) -> Result:
    _require(message.HasField("summary") and message.component_count in (1, 2))
    views = (message.rectified_left, message.rectified_right)
    _require(min(message.height, message.width) > 0 and any(views) == all(views))
    pixel = [2] if message.component_count == 2 else []
    result = _fill(
        Result,
        message,
        field=_raster(message, message.field, np.float32, *pixel),
        rectified=tuple(_raster(message, view, np.uint8, 4) for view in views if view),
        regions=tuple(_regions(message)),
        surfaces=tuple(_groups(Surface, message.surfaces, first_id=0)),
        objects=tuple(_groups(Object, message.objects, first_id=1)),
    )
    count = len(result.regions)
    _require(((result.labels >= -1) & (result.labels < count)).all())
    for group in (*message.surfaces, message.ground, *message.objects):
        _require(all(0 <= region < count for region in group.regions))
    members = [region for thing in result.objects for region in thing.regions]
    _require(len(set(members)) == len(members))
    _require(len(message.free_space.ranges) == len(message.free_space.ends))
    return result


def _outlines(message: _api.Message) -> list[list[NDArray[np.float32]]]:
    outlines: list[list[NDArray[np.float32]]] = [[] for _ in message.regions]
    last_id = None
    for ring in message.rings:
        _require(0 <= ring.region_id < len(outlines) and len(ring.coordinates) % 2 == 0)
        _require(not ring.continued or ring.region_id == last_id)
        last_id = ring.region_id
        outline = outlines[ring.region_id]
        corners = np.fromiter(ring.coordinates[:], np.float32).reshape(-1, 2)
        outline.append(np.concatenate([outline.pop(), corners]) if ring.continued else corners)
    return outlines


def _regions(message: _api.Message) -> Iterator[Region]:
    neighbors: list[dict[int, int]] = [{} for _ in message.regions]
    front_ids: list[dict[int, int]] = [{} for _ in message.regions]
    for boundary in message.boundaries:
        first, second = boundary.first_id, boundary.second_id
        _require(0 <= first < second < len(neighbors))
        neighbors[first][second] = neighbors[second][first] = boundary.shared_length
        if boundary.HasField("front_id"):
            _require(boundary.front_id in (first, second))
            front_ids[first][second] = front_ids[second][first] = boundary.front_id
    outlines = [tuple(outline) for outline in _outlines(message)]
    for i, entry in enumerate(message.regions):
        _require(entry.id == i and len(entry.model) == message.component_count)
        yield _fill(
            Region, entry, neighbors=neighbors[i], front_ids=front_ids[i], outline=outlines[i]
        )


def _groups(kind: type[_T], entries: Iterable[_api.Message], first_id: int) -> Iterator[_T]:
    """Each from its first entry, with the regions of all the entries that have its id."""
    runs = itertools.groupby(entries, operator.attrgetter("id"))
    for expected_id, (group_id, run) in enumerate(runs, first_id):
        pieces = list(run)
        _require(group_id == expected_id and all(piece.regions for piece in pieces))
        yield _fill(kind, pieces[0], regions=tuple(i for piece in pieces for i in piece.regions))


def server_info(message: _api.Message) -> ServerInfo:
    presets = _api.choices(message.DESCRIPTOR.fields_by_name["presets"].enum_type)
    return _fill(
        ServerInfo,
        message.limits,
        version=message.version,
        simd_target=message.simd_target,
        presets=tuple(presets[number] for number in message.presets if number in presets),
        build=message.build,
    )
