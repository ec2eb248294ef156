"""OpenCV's methods, set up as docs/accuracy.md says. Images have blue first."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import cv2  # type: ignore[import]
import numpy as np

from .data import Array, Scene


class Found(NamedTuple):
    field: Array
    ms: float  # Of OpenCV's matching call alone, without conversion, padding or filling.


Peers: TypeAlias = dict[str, Callable[..., Found]]


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return call(*arguments), 1000 * (time.perf_counter() - start)


def grey(image: Array) -> Array:
    """BT.601 rounded down, as imread gives it. cvtColor's rounding makes DIS 7% worse on Sintel."""
    return np.asarray(image @ [3737, 19234, 9797] >> 15, np.uint8)


def _filled(disparity: Array) -> Array:
    """A hole takes the lower of its row's nearest values, and an empty row the nearest row."""

    def from_left(values: Array) -> Array:
        columns = np.where(np.isnan(values), 0, np.arange(values.shape[1]))
        return np.take_along_axis(values, np.maximum.accumulate(columns, axis=1), axis=1)

    filled = np.fmin(from_left(disparity), from_left(disparity[:, ::-1])[:, ::-1])
    rows = np.flatnonzero(np.isfinite(filled[:, 0]))
    return np.asarray(filled[[rows[abs(rows - y).argmin()] for y in range(len(filled))]])


def _disparity(sixteenths: Array, fill: bool) -> Array:
    disparity = np.where(sixteenths < 0, np.nan, sixteenths / 16).astype(np.float32)
    return _filled(disparity) if fill else disparity


def _rounded_up(most: int) -> int:
    return (most + 15) // 16 * 16


def block_matcher(left: Array, right: Array, most: int) -> Found:
    found, ms = timed(cv2.StereoBM_create(_rounded_up(most), 9).compute, grey(left), grey(right))
    return Found(_disparity(found, fill=True), ms)


def sgbm_matcher(count: int, hh: bool = False) -> Any:
    mode = cv2.STEREO_SGBM_MODE_HH if hh else cv2.STEREO_SGBM_MODE_SGBM_3WAY
    return cv2.StereoSGBM_create(0, count, 3, 108, 432, 1, 15, 10, 100, 2, mode)


def sgbm(left: Array, right: Array, most: int, hh: bool = False, fill: bool = True) -> Found:
    count = _rounded_up(most)
    # SGBM gives no result in as many columns on the left as it has disparities.
    padded = (np.pad(view, [(0, 0), (count, 0), (0, 0)], "edge") for view in (left, right))
    found, ms = timed(sgbm_matcher(count, hh).compute, *padded)
    return Found(_disparity(found[:, count:], fill), ms)


def dis(first: Array, second: Array, _: int, full: bool = False) -> Found:
    method = cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    if full:
        method.setFinestScale(0)
    return Found(*timed(method.calc, grey(first), grey(second), None))


def deep_flow(first: Array, second: Array, _: int) -> Found:
    return Found(*timed(cv2.optflow.createOptFlow_DeepFlow().calc, grey(first), grey(second), None))


# Each from quick to slow.
STEREO: Peers = {"StereoBM": block_matcher, "SGBM 3-way": sgbm, "SGBM HH": partial(sgbm, hh=True)}
FLOW: Peers = {"DIS medium": dis, "DIS full": partial(dis, full=True), "DeepFlow": deep_flow}


def run(peer: str, scene: Scene, **options: bool) -> Found:
    images = (cv2.imread(str(path)) for path in (scene.first, scene.second))
    return (STEREO | FLOW)[peer](*images, scene.range, **options)


def track_corners(first: Array, second: Array) -> Array:
    """The usual way to a homography between grey frames: corners, Lucas-Kanade and RANSAC."""
    corners = cv2.goodFeaturesToTrack(first, maxCorners=500, qualityLevel=0.01, minDistance=10)
    moved, found, _ = cv2.calcOpticalFlowPyrLK(first, second, corners, None)
    return np.asarray(cv2.findHomography(corners[found > 0], moved[found > 0], cv2.RANSAC, 1)[0])
