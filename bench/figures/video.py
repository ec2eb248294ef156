"""The camera's motion, scene flow, steadiness and phantoms in clips."""

import itertools
from pathlib import Path

import cv2  # type: ignore[import]
import numpy as np

import facet

from . import peers
from .data import Array, Figures, Scene, Table, entries, field, meta, stereo_steps, video_frames
from .measures import lengths, mean_error, percent_off, with_mean

STRETCH = 5  # Steps.
# The frame that comes before each scene's pair.
EARLIER_FRAMES = {
    **dict.fromkeys(["hydrangea", "rubberwhale", "urban2"], "frame09.png"),
    **dict.fromkeys(["sintel-alley1-0002", "sintel-cave2-0002"], "frame01.png"),
    "sintel-market5-0002": "frame01.png",
    "sintel-bandage1-0035": "frame34.png",
}


def _square(rows: Array) -> Array:
    return np.vstack([rows, [0, 0, 0, 1]])


def _motion(step: facet.Result) -> Array:
    motion = step.camera_motion
    if motion is None or motion.rotation is None or motion.translation is None:
        return np.eye(4)
    return _square(np.column_stack([motion.rotation, motion.translation]))


def _height(step: facet.Result) -> float:
    return step.ground.plane.distance if step.ground and step.ground.plane else 0


def odometry(data: Path, preset: str) -> Figures:
    shifts, turns, jumps = [], [], []
    for drive in entries(data / "drives"):
        steps = list(stereo_steps(drive, preset=preset, rasters=()))
        jumps.append(
            np.ptp([[_height(step) for step in two] for two in itertools.pairwise(steps)], 1).max()
        )
        ours = list(itertools.accumulate(map(_motion, steps), np.matmul))
        truth = [_square(rows) for rows in np.loadtxt(drive / "poses.txt").reshape(-1, 3, 4)]
        for start in range(meta(drive, "first_measured_pose"), len(truth) - STRETCH):
            found, real = (np.linalg.inv(p[start]) @ p[start + STRETCH] for p in (ours, truth))
            shifts.append(np.linalg.norm((found - real)[:3, 3]) / np.linalg.norm(real[:3, 3]))
            turns.append(np.linalg.norm(cv2.Rodrigues(found[:3, :3].T @ real[:3, :3])[0]))
    return {
        "% off in shift": 100 * float(np.mean(shifts)),
        "Degrees off in turn": np.degrees(np.mean(turns)),
        "Largest jump in height, m": max(jumps),
    }


def scene_flow(data: Path, preset: str) -> Figures:
    """The truth is for the first frame, so that goes in last."""
    disparities, flows = [], []
    for clip in entries(data / "sceneflow"):
        *_, step = stereo_steps(clip, -1, preset=preset, rasters=["field", "flow_to_previous"])
        disparities.append(percent_off(step.field, field(clip / "disparity.png"), 3, 0.05))
        flows.append(percent_off(step.flow_to_previous, field(clip / "flow.png"), 3, 0.05))
    return {
        "% disparity outliers": float(np.mean(disparities)),
        "% flow outliers": float(np.mean(flows)),
    }


def flicker(data: Path, preset: str) -> Figures:
    """The rig stands still."""
    rig = data / "rigs/euroc"
    steps = stereo_steps(
        rig, calibration=rig / "opencv.yml", calibration_unit="m", rectify=True, preset=preset
    )
    jumps = [percent_off(now.field, last.field, 1) for last, now in itertools.pairwise(steps)]
    return {"% of pixels that jump": float(np.mean(jumps))}


def _left_by(homography: Array, first: Array, second: Array) -> float:
    """The mean difference in grey once it has aligned the two, away from the border."""
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    back = cv2.warpPerspective(second, homography, first.shape[::-1], flags=flags)
    return float(cv2.absdiff(first, back)[30:-30, 30:-30].mean())


def hand_held(data: Path, preset: str) -> Figures:
    frames = video_frames(data / "videos/shaky.mp4", 20, 40)
    steps = facet.flow_sequence(frames, bgr=True, preset=preset, rasters=())
    ours = theirs = 0.0
    for step, pair in zip(steps, itertools.pairwise(map(peers.grey, frames)), strict=True):
        found = step.camera_motion.homography if step.camera_motion else None
        ours += _left_by(np.eye(3) if found is None else found, *pair)
        theirs += _left_by(peers.track_corners(*pair), *pair)
    return {"What the homography leaves, over the peer's": ours / theirs}


def _has_phantom(left: Path, right: Path, preset: str) -> bool:
    """Whether a patch of the ground lies far from where SGBM matches it."""
    theirs = peers.sgbm(cv2.imread(str(left)), cv2.imread(str(right)), 128, fill=False).field
    apart = abs(facet.disparity(left, right, preset=preset).field - theirs) > 5
    ground = apart[len(apart) * 55 // 100 :, 64:]  # The right view may not show the first columns.
    patches = cv2.connectedComponentsWithStats(ground.astype(np.uint8))[2][1:]
    return bool((patches[:, cv2.CC_STAT_AREA] >= 2000).any())


def phantoms(data: Path, preset: str) -> Figures:
    """What facet invents on real cameras, where there is no truth but something plainly holds."""
    lefts = entries(data / "drives", "*/left/*")
    walls = [_has_phantom(left, left.parents[1] / "right" / left.name, preset) for left in lefts]
    frames = itertools.pairwise(video_frames(data / "videos/parking.mp4", 72, 80))
    speeds = [lengths(facet.flow(*pair, bgr=True, preset=preset).field) for pair in frames]
    asphalt = np.delete(speeds, np.s_[180:500], axis=2)  # A car keeps to these columns.
    return {
        "% of frames with a wall or a pit on level ground": 100 * float(np.mean(walls)),
        "% of still asphalt that moves by over 1 px": 100 * float(np.mean(asphalt > 1)),
    }


def sequences(data: Path, preset: str) -> Table:
    """What a step of flow gains from the frame before it, and at what cost in time."""
    table = {}
    for name, earlier in EARLIER_FRAMES.items():
        scene = Scene(data / "flow" / name)
        frames = [scene.folder / "seq" / earlier, scene.first, scene.second]
        runs = [
            (scene.solve(preset), list(facet.flow_sequence(frames, preset=preset))[-1])
            for _ in range(3)
        ]
        alone_ms, step_ms = np.min([[one.summary.solve_ms for one in run] for run in runs], axis=0)
        table[name] = {
            "Error alone": mean_error(runs[0][0].field, scene.truth),
            "In a sequence": mean_error(runs[0][1].field, scene.truth),
            "Time of the step over the lone pair's": step_ms / alone_ms,
        }
    return with_mean(table)
