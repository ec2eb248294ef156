"""How well the objects and the ground of single pairs and of flow agree with labels."""

import json
from collections import Counter
from pathlib import Path

import numpy as np

import facet

from .data import Figures, Table, entries, image, solve_calibrated, video_frames
from .measures import box_overlap, edges, overlap


def _overlaps_in(clip: Path, preset: str) -> tuple[float, float]:
    """With the masks of what moves: of all objects, and of the track that covers most of them."""
    steps = facet.flow_sequence(entries(clip / "frames"), preset=preset, rasters=["labels"])
    pairs = []
    covered: Counter[int] = Counter()
    for step, path in zip(steps, entries(clip / "masks"), strict=False):
        mask = np.atleast_3d(image(path))[..., 0]
        track_of = np.array([0, *(thing.track_id for thing in step.objects)])
        tracks, moves = track_of[step.object_ids()][mask != 128], mask[mask != 128] == 255
        covered.update(tracks[moves & (tracks > 0)].tolist())
        pairs.append((tracks, moves))
    best = covered.most_common(1)[0][0] if covered else -1
    together = np.mean([overlap(tracks > 0, moves) for tracks, moves in pairs])
    alone = np.mean([overlap(tracks == best, moves) for tracks, moves in pairs])
    return float(together), float(alone)


def clips(data: Path, preset: str) -> Table:
    columns = ("IoU of all objects", "Of one track")
    return {
        clip.name: dict(zip(columns, _overlaps_in(clip, preset), strict=True))
        for clip in entries(data / "clips")
    }


def movers(data: Path, preset: str) -> Figures:
    davis = [_overlaps_in(clip, preset) for clip in entries(data / "clips", "davis-*")]
    together, alone = np.mean(davis, axis=0)
    frames = video_frames(data / "videos/walkers.avi", 0, 40)
    walkers = facet.flow_sequence(frames, bgr=True, preset=preset, rasters=())
    return {
        "IoU in DAVIS": together,
        "IoU of one track": alone,
        "IoU under a fixed camera": _overlaps_in(data / "clips/cdnet-highway", preset)[0],
        "Tracks of five walkers": len({one.track_id for step in walkers for one in step.objects}),
    }


def obstacles(data: Path, preset: str) -> Figures:
    """KITTI's labelled things within 35 m that are mostly in sight."""
    labelled, errors, counts = 0, [], []
    for frame in entries(data / "obstacles"):
        objects = solve_calibrated(frame, preset).objects
        counts.append(len(objects))
        for line in (frame / "labels.txt").read_text().splitlines():
            label = np.array(line.split()[1:], float)
            width, length, depth, turn = label[[8, 9, 12, 13]]
            if line.startswith("DontCare") or label[0] > 0.3 or label[1] > 1 or depth > 35:
                continue
            labelled += 1
            near_side = depth - abs(np.sin(turn)) * length / 2 - abs(np.cos(turn)) * width / 2
            fits = [(box_overlap(label[3:7], edges(one.box)), one.distance or 0) for one in objects]
            fit, distance = max(fits, default=(0, 0))
            if fit >= 0.5:
                errors.append(100 * abs(distance / near_side - 1))
    return {
        "% of obstacles found": 100 * len(errors) / labelled,
        "% off in distance": float(np.median(errors)),
        "Objects in the median frame": float(np.median(counts)),
    }


def table(data: Path, preset: str) -> Figures:
    """Each thing has one marked point. A larger object would hold a part of the table too."""
    rig = data / "rigs/zed-table"
    result = solve_calibrated(rig, preset)
    marks = json.loads((rig / "points.json").read_text())
    things, top = (tuple(np.transpose(marks[kind])[::-1]) for kind in ("objects", "ground"))
    marks_in = Counter(result.object_ids()[things].tolist())
    small = (one for one in result.objects if one.area < 0.03 * result.labels.size)
    return {
        "Things of 7 that are an object": sum(marks_in[one.id] == 1 for one in small),
        "Points of 3 that are ground": int(result.mask(result.ground)[top].sum()),
    }
