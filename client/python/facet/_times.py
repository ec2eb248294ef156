"""When each frame of a clip was taken."""

import datetime
import math
import os
import re
from collections.abc import Iterable, Iterator, Sized
from pathlib import PurePath
from typing import Any

import numpy as np

from . import _api, _images, _requests
from ._errors import InvalidArgument
from ._types import File, RosImage, Times

SKIPPED = object()  # In place of a frame's last view: it takes its time, but is not solved.

_DATE = re.compile(r"(\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d)(\.\d+)?(?:Z|([+-]\d\d:\d\d))?")
# Since 1970, more seconds than this would be centuries ahead. They are a smaller unit.
_MOST_SECONDS = 1e10


def time_of(source: object) -> float | None:
    """A message's stamp, or a path's name in nanoseconds since 1970 or with a decimal point."""
    if isinstance(source, RosImage):
        return _images.stamp(source.header) / 10**9 or None  # 0 is no stamp.
    stem = PurePath(source).stem if isinstance(source, str | os.PathLike) else ""
    if re.fullmatch("[1-9][0-9]{17,18}", stem):
        return int(stem) / 10**9
    return float(stem) if re.fullmatch(r"[0-9]+\.[0-9]+", stem) else None


def timed(
    frames: Iterable[tuple[Any, ...]], given: object, times: Times | None, rig: _api.Message
) -> Iterator[tuple[tuple[Any, ...], float | None]]:
    """Each frame's views with its time. The service checks that times rise.

    `given` is what the frames come from. If it has a length, the times are counted at once.
    """
    stamped: Iterable[tuple[tuple[Any, ...], float | None]]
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
    return ((frame, time) for frame, time in stamped if frame[-1] is not SKIPPED)


def _invalid(message: str) -> InvalidArgument:
    return InvalidArgument(message, "TIME_INVALID")


def _lines(file: File) -> list[str]:
    lines = _requests.read(file).decode("utf-8-sig", errors="replace").splitlines()
    return [line for line in map(str.strip, lines) if line and not line.startswith("#")]


def _by_list(
    frames: Iterable[tuple[Any, ...]], entries: Iterator[object]
) -> Iterator[tuple[tuple[Any, ...], float]]:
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


def _by_name(frames: Iterable[tuple[Any, ...]]) -> Iterator[tuple[tuple[Any, ...], float | None]]:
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
