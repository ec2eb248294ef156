"""A clip's frames, from the iterables that a caller gives, and when each was taken."""

import datetime
import itertools
import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence, Sized
from pathlib import PurePath
from typing import Any, TypeAlias, TypeVar

import numpy as np

from . import _api, _images, _requests
from ._errors import InvalidArgument
from ._types import File, InputWarning, RosImage, Times

_Path = TypeVar("_Path", bound="str | os.PathLike[str]")
_Views: TypeAlias = tuple[Any, ...]
_Timed: TypeAlias = Iterator[tuple[_Views, float | None]]

_SKIPPED = object()  # In place of a frame's last view: it takes its time, but is not solved.

_DATE = re.compile(r"(\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d)(\.\d+)?(?:Z|([+-]\d\d:\d\d))?")
# Since 1970, more seconds than this would be centuries ahead. They are a smaller unit.
_MOST_SECONDS = 1e10


def sorted_frames(paths: Iterable[_Path]) -> list[_Path]:
    """By the times or the numbers in their names, so that frame2 comes before frame10."""

    def key(path: _Path) -> tuple[float, list[int | str]]:
        parts = enumerate(re.split("([0-9]+)", str(path)))
        return time_of(path) or 0, [int(part) if i % 2 else part for i, part in parts]

    return sorted(paths, key=key)


def many(name: str, images: Iterable[Any]) -> Iterable[Any]:
    if isinstance(images, str | bytes | os.PathLike):
        raise InvalidArgument(
            f"`{name}` is one file; give a list or an iterator of images", "TOO_FEW_FRAMES"
        )
    return images


def views(
    left: Iterable[Any], right: Iterable[Any] | None, warnings: list[InputWarning]
) -> Iterable[tuple[Any, Any]]:
    """Each frame's two views. The second is None where the first may hold both."""
    if right is None:
        return map(_split, many("left", left))
    by_time = _pair_by_time(many("left", left), many("right", right), warnings)
    return by_time or _pair_in_order(left, right)


def _split(frame: Any) -> tuple[Any, Any]:
    is_pair = isinstance(frame, tuple | list) and len(frame) == 2
    return (frame[0], frame[1]) if is_pair else (frame, None)


def _name(image: Any) -> str:
    return f"the image of {time_of(image)} s" if isinstance(image, RosImage) else str(image)


def _pair_by_time(
    left: Iterable[Any], right: Iterable[Any], warnings: list[InputWarning]
) -> list[tuple[Any, Any]] | None:
    """For two lists of paths or messages whose times mostly agree."""
    if not all(
        isinstance(side, Sequence) and None not in map(time_of, side) for side in (left, right)
    ):
        return None
    lefts, rights = ({time_of(path): path for path in side} for side in (left, right))
    if 2 * len(lefts.keys() & rights.keys()) <= min(len(lefts), len(rights)):
        return None
    if lone := [
        path for time, path in (lefts | rights).items() if (time in lefts) != (time in rights)
    ]:
        example = _name(lone[0])
        message = f"frames that the other view lacks are skipped: {len(lone)}, such as {example}"
        warnings.append(InputWarning("FRAMES_MISSING", message))
    return [(path, rights.get(time_of(path), _SKIPPED)) for path in left]


def _pair_in_order(left: Iterable[Any], right: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    ended = object()
    agreed = False
    for number, (first, second) in enumerate(itertools.zip_longest(left, right, fillvalue=ended)):
        if first is ended or second is ended:
            shorter, longer = ("left", "right") if first is ended else ("right", "left")
            raise InvalidArgument(
                f"`{shorter}` has {number} frames, but `{longer}` has more; give two of one length",
                "CLIP_LENGTH_MISMATCH",
            )
        one, other = time_of(first), time_of(second)
        if agreed and one != other:
            raise InvalidArgument(
                f"{_name(first)} and {_name(second)} are not of one time; give two "
                "lists, which are paired by time, or one iterable of (left, right) pairs",
                "TIME_INVALID",
            )
        agreed = one is not None and one == other
        yield first, second


def time_of(source: object) -> float | None:
    """A message's stamp, or a path's name in nanoseconds since 1970 or with a decimal point."""
    if isinstance(source, RosImage):
        return _images.stamp(source.header) / 10**9 or None  # 0 is no stamp.
    stem = PurePath(source).stem if isinstance(source, str | os.PathLike) else ""
    if re.fullmatch("[1-9][0-9]{17,18}", stem):
        return int(stem) / 10**9
    return float(stem) if re.fullmatch(r"[0-9]+\.[0-9]+", stem) else None


def timed(
    frames: Iterable[_Views], given: object, times: Times | None, rig: _api.Message
) -> _Timed:
    """Each frame's views with its time. The service checks that times rise.

    `given` is what the frames come from. If it has a length, the times are counted at once.
    """
    if times is not None:
        if rig.HasField("fps"):
            raise InvalidArgument(
                "`times` and `fps` both say when the frames were taken; give one",
                "OPTION_NOT_APPLICABLE",
            )
        entries = _lines(times) if isinstance(times, str | bytes | os.PathLike) else times
        if isinstance(entries, Sized) and isinstance(given, Sized) and len(entries) != len(given):
            raise _invalid(
                f"`times` has {len(entries)} entries for {len(given)} frames; give one for each"
            )
        stamped = _by_list(frames, iter(entries))
    elif rig.HasField("fps"):
        # The service would count a resumed stream's frames from 0 again. It refuses a bad rate.
        stamped = ((f, n / rig.fps if rig.fps > 0 else None) for n, f in enumerate(frames))
    else:
        stamped = _by_name(frames)
    return ((frame, time) for frame, time in stamped if frame[-1] is not _SKIPPED)


def _invalid(message: str) -> InvalidArgument:
    return InvalidArgument(message, "TIME_INVALID")


def _lines(file: File) -> list[str]:
    lines = _requests.read(file).decode("utf-8-sig", errors="replace").splitlines()
    return [line for line in map(str.strip, lines) if line and not line.startswith("#")]


def _by_list(frames: Iterable[_Views], entries: Iterator[object]) -> _Timed:
    ended = object()
    for number, frame in enumerate(frames):
        if (entry := next(entries, ended)) is ended:
            raise _invalid(
                f"`times` has {number} entries, but there are more frames; give one for each"
            )
        try:
            seconds = _seconds(entry)
        except (TypeError, ValueError):
            seconds = math.nan
        if not abs(seconds) < _MOST_SECONDS:
            raise _invalid(
                f"`times` has {entry!r:.60} for frame {number}; give seconds, not a smaller unit, "
                "or a date and time such as 2011-09-26 13:02:25.964"
            )
        yield frame, seconds


def _seconds(entry: Any) -> float:
    """A date without a time zone is in UTC, whose clocks are never put back."""
    if isinstance(entry, str) and (date := _DATE.fullmatch(entry.strip())):
        whole = datetime.datetime.fromisoformat(date[1] + (date[3] or ""))
        return _seconds(whole) + float(date[2] or 0)
    if isinstance(entry, datetime.datetime):
        return entry.replace(tzinfo=entry.tzinfo or datetime.timezone.utc).timestamp()
    if isinstance(entry, np.datetime64):
        entry = entry - np.datetime64(0, "s")
    return float(entry / np.timedelta64(1, "s") if isinstance(entry, np.timedelta64) else entry)


def _by_name(frames: Iterable[_Views]) -> _Timed:
    named = None
    for frame in frames:
        time = time_of(frame[0])
        named = time is not None if named is None else named
        if named and time is None:
            raise _invalid(
                "the first frame's name or stamp is a time, but a later one's is not; give `times` "
                "or `fps`"
            )
        yield frame, time if named else None
