"""The released names of output files, and the keys and types of the JSON in them."""

import json
from pathlib import Path

import numpy as np
import pytest


def numbers(names):
    return dict.fromkeys(names.split(), float)


# An object has at least these keys, but for those that end in "?". A float may be written whole.
OPTIONS = {"preset": str, "lambda": float, "model": str, "min_region_size": int}
SUMMARY = {
    **numbers("solve_ms energy"),
    "stages": [{"name": str, "ms": float}],
    "options": OPTIONS,
    "warnings": [{"code": str, "message": str}],
    "version": str,
}
REGION = {
    "id": int,
    "area": int,
    "box": {"x": int, "y": int, "width": int, "height": int},
    "centroid": numbers("x y"),
    **numbers("confidence fit_error"),
    "model": [numbers("offset dx dy")],
    "neighbors": [{"id": int, "shared_length": int, "front_id?": int}],
    "outline": [[[float]]],
}
PLANE = {"normal": [float], "distance": float}
OBJECT = {"id": int, "regions": [int], "area": int, "box": REGION["box"], "confidence": float}
RESULT = {
    "format_version": int,
    "width": int,
    "height": int,
    "regions": [REGION],
    "objects": [OBJECT],
    "summary": SUMMARY,
}
CALIBRATED = RESULT | {
    "camera": numbers("fx fy cx cy baseline disparity_offset"),
    "regions": [REGION | {"plane?": PLANE}],
}
STEP = RESULT | {"regions": [REGION | {"track_id": int}]}
FLOW_SCENE = RESULT | {
    "objects": [OBJECT | {"motion": numbers("x y")}],
    "camera_motion": {"homography": [float]},
}
STEREO_SCENE = CALIBRATED | {
    "surfaces": [{"id": int, "regions": [int], "area": int, "plane?": PLANE}],
    "ground": {"regions": [int], "plane": PLANE},
    "objects": [OBJECT | numbers("distance yaw") | {"center": [float], "size": [float]}],
}
MOTION = {"track_id": int, "moving": bool, "velocity": [float], "speed": float}
MOVING_SCENE = STEREO_SCENE | {
    "objects": [STEREO_SCENE["objects"][0] | MOTION],
    "camera_motion": {"rotation": [float], "translation": [float], "confidence": float},
}
SCORES = {"problem": str, "pixel_count": int} | numbers(
    "density_percent mean_error bad_half_percent bad_1_percent bad_2_percent outlier_percent"
)

COMMON = "labels.npy labels.png confidence.png occlusion.png preview.png objects.png overlay.png "
COMMON += "regions.json"
DISPARITY = f"{COMMON} disparity.pfm"
FLOW = f"{COMMON} flow.flo"
EXTRAS = "--export kitti,npy --report --mask mask.png --preview-scale 9"
RIG = "--calibration rig.yaml --calibration-unit cm --rectify"
ALL_DISPARITY = (
    f"{DISPARITY} disparity_kitti.png disparity.npy report.html "
    "depth.pfm cloud.ply rectified_left.png rectified_right.png"
)
ALL_FLOW = f"{FLOW} flow_kitti.png flow.npy report.html"

# For each command, the folders that it writes, with their files and the shape of regions.json.
RUNS = {
    "disparity left.png right.png": {".": (f"{DISPARITY} .facet-files", RESULT)},
    "flow frame1.png frame2.png": {".": (FLOW, RESULT)},
    f"disparity left.png right.png --both {EXTRAS} {RIG}": dict.fromkeys(
        [".", "reverse"], (ALL_DISPARITY, CALIBRATED)
    ),
    f"flow frame1.png frame2.png --both {EXTRAS}": dict.fromkeys(
        [".", "reverse"], (ALL_FLOW, RESULT)
    ),
    f"flow frame1.png frame2.png frame1.png {EXTRAS}": dict.fromkeys(
        ["000000", "000001"], (ALL_FLOW, STEP)
    ),
    f"batch pairs.csv --both {EXTRAS} {RIG}": {
        "stereo": (f"{ALL_DISPARITY} .facet-batch", CALIBRATED),
        "stereo/reverse": (ALL_DISPARITY, CALIBRATED),
        "motion": (f"{ALL_FLOW} .facet-batch", RESULT),
        "motion/reverse": (ALL_FLOW, RESULT),
    },
    "demo": {
        "disparity": (f"{DISPARITY} left.png right.png truth.pfm", RESULT),
        "flow": (f"{FLOW} frame1.png frame2.png truth.flo", FLOW_SCENE),
        "objects": (f"{DISPARITY} left.png right.png calib.txt truth.pfm", STEREO_SCENE),
    },
}


def check(value, shape, path=""):
    if isinstance(shape, dict):
        for key, inner in shape.items():
            name = key.removesuffix("?")
            assert name in value or name != key, f"{path}.{name} is missing"
            if name in value:
                check(value[name], inner, f"{path}.{name}")
    elif isinstance(shape, list):
        assert isinstance(value, list), path
        for item in value:
            check(item, shape[0], f"{path}[]")
    else:
        assert type(value) in ((int, float) if shape is float else (shape,)), path


@pytest.mark.parametrize("command", RUNS)
def test_files_and_their_keys(sh, command):
    sh(f"facet {command} -o out")
    for folder, (names, shape) in RUNS[command].items():
        assert set(names.split()) <= {path.name for path in Path("out", folder).iterdir()}
        result = json.loads(Path("out", folder, "regions.json").read_text())
        check(result, shape)
        assert result["format_version"] == 1 and result["regions"] and result["summary"]["stages"]


def test_files_and_keys_of_a_stereo_clip(sh, moving_scene):
    camera = ",".join(map(str, moving_scene))
    sh(
        f"facet disparity scene/left scene/right --camera {camera} --fps 10 --export mesh,video -o out"
    )
    for name in ("overlay.mp4", "path.svg", "000001/flow_to_previous.flo", "000001/mesh.ply"):
        assert Path("out", name).stat().st_size, name
    assert np.loadtxt("out/poses.txt").shape == (2, 12)
    assert np.loadtxt("out/tracks.csv", delimiter=",").shape[1] == 10
    step = json.loads(Path("out/000001/regions.json").read_text())
    check(step, MOVING_SCENE)
    assert step["objects"] and step["surfaces"]


def test_keys_that_only_some_regions_have(sh):
    sh("facet demo -o demo")  # Large enough for any solver to find a step.
    views = "demo/disparity/left.png demo/disparity/right.png"
    sh(f"facet disparity {views} -o out {RIG} --trust-calibration")  # The rig is for smaller views.
    regions = json.loads(Path("out/regions.json").read_text())["regions"]
    check(regions, CALIBRATED["regions"])
    assert any("plane" in region for region in regions)
    assert any("front_id" in other for region in regions for other in region["neighbors"])


def test_printed_summary_with_a_warning(sh):
    summary = json.loads(sh("facet disparity left.png left.png -o out --json"))
    check(summary, SUMMARY)
    assert summary["warnings"]


def test_printed_scores(sh):
    scores = json.loads(sh("facet eval result batch/stereo/disparity.pfm --json"))
    check(scores, SCORES | numbers("rms_error bad_4_percent"))
    scores = json.loads(sh("facet eval batch/motion batch/motion/flow.flo --json"))
    check(scores, SCORES | numbers("mean_angle_degrees mean_error_s0_10"))
    assert scores["mean_error_s10_40"] is None and scores["mean_error_s40_plus"] is None
