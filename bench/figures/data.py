"""Reads the data folder, which docs/accuracy.md describes."""

import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import cv2  # type: ignore[import]
import numpy as np
from numpy.typing import NDArray

import facet

Array: TypeAlias = NDArray[Any]
Figures: TypeAlias = dict[str, float]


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


def kitti_field(path: Path) -> Array:
    """A disparity or a flow from KITTI's PNG, with NaN where it is unknown."""
    codes = image(path).astype(np.float32)
    if codes.ndim == 2:
        return np.where(codes == 0, np.nan, codes / 256)
    known, v, u = np.moveaxis(codes, 2, 0)
    return np.dstack([np.where(known == 0, np.nan, (code - 32768) / 64) for code in (u, v)])


def video_frames(path: Path, first: int, last: int) -> list[Array]:
    """With blue first."""
    video = cv2.VideoCapture(str(path))
    return list(itertools.islice((video.read()[1] for _ in range(last + 1)), first, None))


def stereo_steps(clip: Path, order: int = 1, **options: Any) -> Iterator[facet.Result]:
    """Of the frames in left/ and right/. An `order` of -1 takes them backwards."""
    left, right = (entries(clip / side)[::order] for side in ("left", "right"))
    return facet.disparity_sequence(left, right, **{"calibration": clip / "calib.txt", **options})


def solve_calibrated(folder: Path, preset: str) -> facet.Result:
    left, right, calibration = (folder / name for name in ("left.png", "right.png", "calib.txt"))
    return facet.disparity(left, right, calibration=calibration, preset=preset)
