"""Times raw stereo frames from Python to objects in Python, beside OpenCV's remap and SGBM.

Usage: python3 bench/speed/whole_loop.py RIG, for a folder with left/, right/ and opencv.yml
"""

import itertools
import sys
import time
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import cv2  # type: ignore[import]
import numpy as np

import facet

STEPS = 300
DISPARITIES = 64


def opencv_step(calibration: Path, size: tuple[int, int]) -> Callable[[Any], object]:
    storage = cv2.FileStorage(str(calibration), cv2.FILE_STORAGE_READ)
    k1, d1, k2, d2, r, t = (
        storage.getNode(key).mat() for key in ("M1", "D1", "M2", "D2", "R", "T")
    )
    r1, r2, p1, p2, *_ = cv2.stereoRectify(k1, d1, k2, d2, size, r, t, alpha=0)
    maps = [
        cv2.initUndistortRectifyMap(*camera, size, cv2.CV_16SC2)
        for camera in ((k1, d1, r1, p1), (k2, d2, r2, p2))
    ]
    mode = cv2.STEREO_SGBM_MODE_SGBM_3WAY
    sgbm = cv2.StereoSGBM_create(0, DISPARITIES, 3, 108, 432, 1, 15, 10, 100, 2, mode)
    return lambda pair: sgbm.compute(
        *(cv2.remap(view, *to, cv2.INTER_LINEAR) for view, to in zip(pair, maps, strict=True))
    )


def print_row(name: str, seconds: list[float]) -> None:
    median, slow = 1000 * np.percentile(seconds, [50, 99])
    print(f"| {name} | {median:.0f} | {slow:.0f} | {1 / np.mean(seconds):.0f} |")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rig = Path(sys.argv[1])
    views = (
        [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in sorted((rig / side).iterdir())]
        for side in ("left", "right")
    )
    pairs = list(zip(*views, strict=True))
    pairs += pairs[-2:0:-1]  # There and back, so that the clip has no cut.

    def facet_step(rasters: Collection[Any]) -> Callable[[Any], object]:
        steps = facet.disparity_sequence(
            itertools.cycle(pairs),
            calibration=rig / "opencv.yml",
            calibration_unit="m",
            rectify=True,
            preset="realtime",
            rasters=rasters,
        )
        return lambda _: next(steps).objects

    methods = {
        "facet, objects alone": facet_step(()),
        "facet, with depth, labels and confidence": facet_step(("depth", "labels", "confidence")),
        "OpenCV's remap and SGBM 3-way": opencv_step(rig / "opencv.yml", pairs[0][0].shape[::-1]),
    }
    seconds: dict[str, list[float]] = {name: [] for name in methods}
    for pair in itertools.islice(itertools.cycle(pairs), 1 + STEPS):
        for name, step in methods.items():
            start = time.perf_counter()
            step(pair)
            seconds[name].append(time.perf_counter() - start)
    print("| A step of | Median ms | 99th percentile | Frames a second |\n|---|---|---|---|")
    for name, times in seconds.items():
        print_row(name, times[1:])  # The first starts the server and makes the maps.


if __name__ == "__main__":
    main()
