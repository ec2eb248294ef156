"""A clip's frames, from the iterables that a caller gives."""

import itertools
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ._errors import InvalidArgument
from ._times import SKIPPED, time_in_name
from ._types import InputWarning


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
    by_name = _pair_by_name(many("left", left), many("right", right), warnings)
    return by_name or _pair_in_order(left, right)


def _split(frame: Any) -> tuple[Any, Any]:
    is_pair = isinstance(frame, tuple | list) and len(frame) == 2
    return (frame[0], frame[1]) if is_pair else (frame, None)


def _pair_by_name(
    left: Iterable[Any], right: Iterable[Any], warnings: list[InputWarning]
) -> list[tuple[Any, Any]] | None:
    """For two lists of paths whose names are times that mostly agree."""
    if not all(
        isinstance(side, Sequence) and None not in map(time_in_name, side) for side in (left, right)
    ):
        return None
    lefts, rights = ({time_in_name(path): path for path in side} for side in (left, right))
    if 2 * len(lefts.keys() & rights.keys()) <= min(len(lefts), len(rights)):
        return None
    if lone := [
        path for time, path in (lefts | rights).items() if (time in lefts) != (time in rights)
    ]:
        message = f"frames that the other view lacks are skipped: {len(lone)}, such as {lone[0]}"
        warnings.append(InputWarning("FRAMES_MISSING", message))
    return [(path, rights.get(time_in_name(path), SKIPPED)) for path in left]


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
        one, other = time_in_name(first), time_in_name(second)
        if agreed and one != other:
            raise InvalidArgument(
                f"by their names, {first} and {second} are not of one time; give two "
                "lists, which are paired by name, or one iterable of (left, right) pairs",
                "TIME_INVALID",
            )
        agreed = one is not None and one == other
        yield first, second
