"""Checks calibrations against OpenCV, which writes the files, rectifies the rigs and makes maps."""

import os
import subprocess
from pathlib import Path

import cv2
import numpy as np
import pytest

SIZE = (640, 480)
STEP = 7
K = np.array(
    [[[520.0, 0, 315], [0, 523, 244], [0, 0, 1]], [[512, 0, 327], [0, 511, 236], [0, 0, 1]]]
)
R = cv2.Rodrigues(np.array([0.02, 0.12, -0.03]))[0]
T = np.array([-120.0, 4, 9])  # In millimetres.
ALL = [-0.2, 0.06, 1e-3, -2e-3, 0.01, 0.05, -0.01, 0.004, 2e-3, -1e-3, 3e-3, -5e-4, 0.02, -0.01]
LENSES = {"fisheye": [-0.03, 0.01, -0.004, 0.001], **{str(n): ALL[:n] for n in (4, 5, 8, 12, 14)}}


def write(path, values):
    """As C++ does, which writes a size, a vector and a Vec3d as lists."""
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
    for key, value in values.items():
        if isinstance(value, list):
            file.startWriteStruct(key, cv2.FILE_NODE_SEQ | cv2.FILE_NODE_FLOW)
            for number in value:
                file.write("", number)
            file.endWriteStruct()
        else:
            file.write(key, value)
    file.release()


@pytest.mark.parametrize("extension", ["yml", "xml"])
@pytest.mark.parametrize("content", ["projections", "reprojection", "pose"])
@pytest.mark.parametrize("lens", LENSES)
def test_maps_agree_with_opencv(lens, content, extension, tmp_path):
    d = np.array(LENSES[lens])
    model = cv2.fisheye if lens == "fisheye" else cv2
    # The flag 0 lets the principal points differ.
    r1, r2, p1, p2, q, *_ = model.stereoRectify(K[0], d, K[1], d, SIZE, R, T, flags=0)
    values = {"imageSize": list(SIZE), "fisheye_model": int(lens == "fisheye")}
    values |= {"M1": K[0], "D1": d, "M2": K[1], "D2": d.tolist(), "R": R, "T": T.tolist()}
    if content == "projections":
        values |= {"R1": r1, "R2": r2, "P1": p1, "P2": p2}
    if content == "reprojection":
        values["Q"] = q
    path = tmp_path / f"rig.{extension}"
    write(path, values)

    program = Path(os.environ["FACET_BIN_DIR"], "raw_positions")
    printed = subprocess.check_output([program, path, *map(str, (*SIZE, STEP))], timeout=60)
    fx, fy, cx, cy, baseline, *positions = map(float, printed.split())
    assert abs(baseline - np.linalg.norm(T) / 1000) < 1e-9
    if content == "pose":  # facet then chooses its own rectified camera.
        p1 = p2 = np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    for ours, k, r, p in zip(np.reshape(positions, (2, -1, 2)), K, (r1, r2), (p1, p2), strict=True):
        maps = model.initUndistortRectifyMap(k, d, r, p, SIZE, cv2.CV_32FC1)
        theirs = np.dstack(maps)[::STEP, ::STEP].reshape(-1, 2)
        inside = ((theirs >= 0) & (theirs < np.subtract(SIZE, 1))).all(axis=1)
        assert np.linalg.norm(ours - theirs, axis=1)[inside].max() < 1e-3
