"""A clip's frames, from the iterables that a caller gives."""

import itertools
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

from ._errors import InvalidArgument
from ._times import SKIPPED, time_of
from ._types import InputWarning, RosImage

_Path = TypeVar("_Path", bound="str | os.PathLike[str]")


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
    return [(path, rights.get(time_of(path), SKIPPED)) for path in left]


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
