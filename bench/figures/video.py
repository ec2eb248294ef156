"""The camera's path, scene flow and steadiness in stereo clips."""

import itertools
from pathlib import Path

import cv2  # type: ignore[import]
import numpy as np

import facet

from .data import Array, Figures, entries, kitti_field, meta, stereo_steps
from .measures import percent_off

STRETCH = 5  # Steps.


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
        disparities.append(percent_off(step.field, kitti_field(clip / "disparity.png"), 3, 0.05))
        flows.append(percent_off(step.flow_to_previous, kitti_field(clip / "flow.png"), 3, 0.05))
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
