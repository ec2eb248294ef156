"""Reads the data folder, which docs/accuracy.md describes."""

import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import cv2  # type: ignore[import]
import numpy as np
from numpy.typing import NDArray

import facet

Array: TypeAlias = NDArray[Any]
Figures: TypeAlias = dict[str, float]
Table: TypeAlias = dict[str, Figures]  # By row, and then by column.

PRESETS = ("realtime", "fast", "balanced", "best")
PAPER_PRESETS = ("paper", "two-stage")


def entries(folder: Path, pattern: str = "*") -> list[Path]:
    found = sorted(folder.glob(pattern))
    if not found:
        raise FileNotFoundError(f"{folder} has no {pattern}; see docs/accuracy.md")
    return found


def meta(folder: Path, key: str) -> int:
    return int(json.loads((folder / "meta.json").read_text())[key])


def image(path: Path) -> Array:
    """As it is stored, with blue first."""
    pixels: Array | None = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    if pixels is None:
        raise FileNotFoundError(f"{path} is missing, or is no image")
    return pixels


def field(path: Path) -> Array:
    """A disparity or a flow from a .flo, a PFM or KITTI's PNG, with NaN where it is unknown."""
    values = cv2.readOpticalFlow(str(path))
    values = image(path) if values is None else values
    if values.dtype == np.float32:
        return np.where(abs(values) < 1e9, values, np.nan)
    codes = values.astype(np.float32)
    if codes.ndim == 2:
        return np.where(codes == 0, np.nan, codes / 256)
    known, v, u = np.moveaxis(codes, 2, 0)
    return np.dstack([np.where(known == 0, np.nan, (code - 32768) / 64) for code in (u, v)])


@dataclass
class Scene:
    """A pair in a folder under stereo/ or flow/."""

    folder: Path

    def __post_init__(self) -> None:
        self.name = f"{self.folder.parent.name}/{self.folder.name}"
        self.is_flow = self.folder.parent.name == "flow"
        names = ("frame1.png", "frame2.png") if self.is_flow else ("left.png", "right.png")
        self.first, self.second = (self.folder / name for name in names)
        self.truth_file = self.folder / ("gt.flo" if self.is_flow else "gt.pfm")
        self.range = meta(self.folder, "max_motion" if self.is_flow else "max_disparity")

    @cached_property
    def truth(self) -> Array:
        return field(self.truth_file)

    def solve(self, preset: str, ranged: bool = False, **options: Any) -> facet.Result:
        """`ranged` gives stereo its range. The paper's presets try every shift, and need it."""
        if preset in PAPER_PRESETS or (ranged and not self.is_flow):
            options["max_motion" if self.is_flow else "max_disparity"] = self.range
        second = options.pop("second", self.second)
        if self.is_flow:
            return facet.flow(self.first, second, preset=preset, **options)
        return facet.disparity(self.first, second, preset=preset, **options)


def video_frames(path: Path, first: int, last: int) -> list[Array]:
    """With blue first."""
    video = cv2.VideoCapture(str(path))
    return list(itertools.islice((video.read()[1] for _ in range(last + 1)), first, None))


def stereo_steps(clip: Path, order: int = 1, **options: Any) -> Iterator[facet.Result]:
    """Of the frames in left/ and right/. An `order` of -1 takes them backwards."""
    left, right = (entries(clip / side)[::order] for side in ("left", "right"))
    options.setdefault("calibration", clip / "calib.txt")
    return facet.disparity_sequence(left, right, **options)


def solve_calibrated(folder: Path, preset: str) -> facet.Result:
    left, right, calibration = (folder / name for name in ("left.png", "right.png", "calib.txt"))
    return facet.disparity(left, right, calibration=calibration, preset=preset)
