"""Free space against lidar, and objects against labelled tracks, on KITTI's drives."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

import facet

from .data import Array, Figures, Table, entries, image
from .measures import area, box_overlap, edges, shared_area

ALL = "All drives"
UNFITTED = "kitti-0013-000"  # No weight may be fitted on it.
GROUND, OBSTACLE = 1, 2  # In facet's kinds and in the lidar's alike.
LIDAR_REACH, LABEL_REACH = 20, 30  # Metres.
MOVES, STANDS = 1.5, 0.7  # Metres a second. Between them, either answer is right.
NO_SCAN = np.full((4, 2), np.nan)  # A step without free space leaves its drive without figures.


class Label(NamedTuple):
    track: int
    box: Array
    speed: float  # NaN where it is unknown.
    owed: bool  # Near enough, and enough in sight, that facet must find it.


@dataclass
class Tally:
    """What the steps of a drive show of its labelled things."""

    found: list[bool] = field(default_factory=list)
    overlooked: list[bool] = field(default_factory=list)
    moving: list[bool] = field(default_factory=list)
    speed_errors: list[float] = field(default_factory=list)
    false_movers: list[int] = field(default_factory=list)
    ids: dict[int, Counter[int | None]] = field(default_factory=lambda: defaultdict(Counter))

    def add(self, objects: Sequence[facet.Object], ids: Array, labels: list[Label]) -> None:
        """One step, with the id of each pixel's object."""
        is_first = not self.false_movers  # Nothing can be seen to move in it.
        excuses = [one.box for one in labels if np.isnan(one.speed) or one.speed >= STANDS]
        movers = [edges(o.box) for o in objects if o.moving and (o.distance or 0) <= LABEL_REACH]
        excused = [any(shared_area(m, box) / area(m) >= 0.3 for box in excuses) for m in movers]
        self.false_movers.append(excused.count(False))
        for label in (one for one in labels if one.owed):
            self.found.append(any(box_overlap(label.box, edges(o.box)) >= 0.5 for o in objects))
            holder = _holder(label.box, objects, ids)
            self.overlooked.append(holder is None)
            if holder:
                self.ids[label.track][holder.track_id] += 1
            if label.speed >= MOVES and not is_first:
                self.moving.append(bool(holder and holder.moving))
                if holder and holder.moving:
                    self.speed_errors.append(abs((holder.speed or 0) - label.speed) / label.speed)


def _holder(box: Array, objects: Sequence[facet.Object], ids: Array) -> facet.Object | None:
    """The object that has most of the box's middle, if objects have 30% of that."""
    margin = (box[2:] - box[:2]) / 4
    (left, top), (right, bottom) = (box[:2] + margin).astype(int), (box[2:] - margin).astype(int)
    middle = ids[top : bottom + 1, left : right + 1]
    if np.count_nonzero(middle) / middle.size < 0.3:
        return None
    return objects[int(np.bincount(middle.ravel())[1:].argmax())]


def _percent(part: float, whole: float) -> float:
    return float(100 * part / whole) if whole else np.nan


def thing_figures(tallies: Sequence[Tally]) -> Figures:
    def mean(lists: Iterable[Sequence[int]]) -> float:
        values = [value for one in lists for value in one]
        return _percent(sum(values), len(values))

    tracks = [ids for tally in tallies for ids in tally.ids.values()]
    kept = sum(max(ids.values()) for ids in tracks)
    errors = [error for tally in tallies for error in tally.speed_errors]
    none_caught = 100 if any(tally.moving for tally in tallies) else np.nan
    return {
        "% found": mean(tally.found for tally in tallies),
        "% overlooked": mean(tally.overlooked for tally in tallies),
        "% under one id": _percent(kept, sum(ids.total() for ids in tracks)),
        "% of movers moving": mean(tally.moving for tally in tallies),
        "% off in speed": 100 * float(np.median(errors)) if errors else none_caught,
        "False movers in 100 steps": mean(tally.false_movers for tally in tallies),
    }


def scan_errors(scan: facet.FreeSpace, kinds: Array, rays: Array, marks: Array) -> Array:
    """For each figure, how much is wrong and out of how much. The last two are the lidar's."""
    bearings, clear, blocked = rays.T
    apart = abs(np.degrees(scan.angles()) - bearings[:, None])

    def shortest(degrees: float) -> Array:
        """Around each of the lidar's bearings. Where facet has no ray, no way is free."""
        ranges = np.where(apart <= degrees + 0.01, scan.ranges, np.inf).min(1, initial=np.inf)
        return np.where(np.isinf(ranges), 0, ranges)

    unsafe = (shortest(1) > 1.1 * blocked + 0.5)[blocked <= LIDAR_REACH]
    denied = np.maximum(0.9 * clear - shortest(0.5), 0)
    run_over, shunned = kinds[marks == OBSTACLE] == GROUND, kinds[marks == GROUND] != GROUND
    wholes = unsafe.size, 0.9 * clear.sum(), run_over.size, shunned.size
    return np.column_stack([[one.sum() for one in (unsafe, denied, run_over, shunned)], wholes])


def scan_figures(errors: Sequence[Array]) -> Figures:
    names = ["rays unsafe", "the clear way denied", "obstacles called ground"]
    names.append("ground not called so")
    sums = sum(errors, np.zeros((len(names), 2)))
    return {f"% of {name}": _percent(*row) for name, row in zip(names, sums, strict=True)}


def _labels_by_frame(drive: Path) -> dict[int, list[Label]]:
    labels = defaultdict(list)
    for row in np.loadtxt(drive / "labels.txt", usecols=[0, 1, 3, 4, 15, 17, 6, 7, 8, 9], ndmin=2):
        frame, track, cut_off, hidden, depth, speed = row[:6]
        owed = track >= 0 and cut_off <= 1 and hidden <= 1 and depth <= LABEL_REACH
        labels[int(frame)].append(Label(int(track), row[6:], speed, owed))
    return labels


@functools.cache
def _solve(drive: Path, preset: str, gaps: bool) -> tuple[Tally, list[Array]]:
    """Scores each step as it comes, since a drive's rasters are too large to keep."""
    times = np.loadtxt(drive / "times.txt")
    frames = np.arange(len(times))
    if gaps:
        frames = np.sort(np.random.default_rng(0).permutation(frames)[len(frames) // 3 :])
    steps = facet.disparity_sequence(
        *([entries(drive / side)[n] for n in frames] for side in ("left", "right")),
        calibration=drive / "calib.txt",
        times=times[frames] if gaps else np.linspace(times[0], times[-1], len(times)),
        preset=preset,
        rasters=["labels", "kinds"],
    )
    labels, tally, errors = _labels_by_frame(drive), Tally(), []
    for frame, step in zip(frames, steps, strict=True):
        tally.add(step.objects, step.object_ids(), labels[frame])
        marks = drive / f"lidar/{frame:06}.png"
        if marks.exists():
            scan, rays = step.free_space, np.loadtxt(marks.with_suffix(".txt"))
            errors.append(scan_errors(scan, step.kinds, rays, image(marks)) if scan else NO_SCAN)
    return tally, errors


def _rows(data: Path) -> dict[str, list[Path]]:
    drives = entries(data / "streets")
    alone = {d.name + (" (in no fit)" if d.name == UNFITTED else ""): [d] for d in drives}
    return {**alone, ALL: drives}


def free_space(data: Path, preset: str) -> Table:
    return {
        name: scan_figures([one for drive in drives for one in _solve(drive, preset, False)[1]])
        for name, drives in _rows(data).items()
    }


def things(data: Path, preset: str, gaps: bool = False) -> Table:
    """With `gaps`, a random third of the frames is dropped, and the rest have their own times."""
    return {
        name: thing_figures([_solve(drive, preset, gaps)[0] for drive in drives])
        for name, drives in _rows(data).items()
    }
