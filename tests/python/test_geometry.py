"""Masks, calibrations and exports: the client against the command, and files by other readers."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import facet
from facet import _api, _replies

WIDTH, HEIGHT = 120, 90
CAMERA = facet.StereoCamera(fx=200, fy=200, cx=60, cy=45, baseline=0.25, disparity_offset=2)
MIDDLEBURY = b"""cam0=[200 0 60; 0 200 45; 0 0 1]
cam1=[200 0 62; 0 200 45; 0 0 1]
doffs=2
baseline=250
"""
ROS = """image_width: 120
image_height: 90
camera_matrix: {rows: 3, cols: 3, data: [200, 0, 60, 0, 200, 45, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [0, 0, 0, 0, 0]}
rectification_matrix: {rows: 3, cols: 3, data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}
projection_matrix: {rows: 3, cols: 4, data: [200, 0, 60, %d, 0, 200, 45, 0, 0, 0, 1, 0]}
"""
VERTEX = [("point", "<f4", 3), ("colour", "u1", 3), ("label", "<i4"), ("confidence", "<f4")]


@pytest.fixture(scope="module")
def views(pair):
    return [np.array(Image.open(path).resize((WIDTH, HEIGHT))) for path in pair]


@pytest.fixture(scope="module")
def mask():
    keep = np.ones((HEIGHT, WIDTH), bool)
    keep[10:30, 50:80] = False
    return keep


@pytest.fixture(scope="module")
def out(command, views, mask, tmp_path_factory):
    folder = tmp_path_factory.mktemp("geometry")
    Image.fromarray(np.hstack(views)).save(folder / "frame.png")
    Image.fromarray(mask).save(folder / "mask.png")
    (folder / "calib.txt").write_bytes(MIDDLEBURY)
    inputs = ["--mask", folder / "mask.png", "--calibration", folder / "calib.txt"]
    outputs = ["--both", "--export", "kitti,npy", "-o", folder]
    command("disparity", folder / "frame.png", "--side-by-side", *inputs, *outputs)
    return folder


@pytest.mark.parametrize("calibration", [CAMERA, MIDDLEBURY, [MIDDLEBURY]])
def test_depth_and_planes_equal_the_command(client, views, mask, out, calibration):
    result = client.disparity(*views, mask=mask, calibration=calibration)
    np.testing.assert_array_equal(result.labels >= 0, mask)
    np.testing.assert_array_equal(result.field, np.load(out / "disparity.npy"))
    np.testing.assert_allclose(result.depth, 200 * 0.25 / (result.field + 2), rtol=1e-5)
    written = json.loads((out / "regions.json").read_text())
    assert result.camera == CAMERA == facet.StereoCamera(**written["camera"])
    assert [region.plane for region in result.regions] == [
        (tuple(region["plane"]["normal"]), region["plane"]["distance"])
        for region in written["regions"]
    ]


def test_transparency_side_by_side_and_reverse(client, views, mask, out):
    alpha = np.hstack([mask, np.ones_like(mask)]).astype(np.uint8)
    frame = np.dstack([np.hstack(views), alpha])
    result = client.disparity(frame, side_by_side=True, reverse=True)
    np.testing.assert_array_equal(result.field, np.load(out / "reverse/disparity.npy"))


def test_pillow_reads_the_kitti_export(mask, out):
    stored = np.array(Image.open(out / "disparity_kitti.png"))
    np.testing.assert_array_equal(stored > 0, mask)
    np.testing.assert_array_equal(stored[mask], np.rint(256 * np.load(out / "disparity.npy")[mask]))


@pytest.mark.parametrize(("side", "folder"), [(0, "."), (1, "reverse")])
def test_the_cloud_has_the_colours_and_lies_on_the_planes(views, out, side, folder):
    header, body = (out / folder / "cloud.ply").read_bytes().split(b"end_header\n")
    cloud = np.frombuffer(body, VERTEX)
    labels = np.load(out / folder / "labels.npy")
    assert b"element vertex %d\n" % len(cloud) in header
    np.testing.assert_array_equal(cloud["label"], labels[labels >= 0])
    np.testing.assert_array_equal(cloud["colour"], views[side][labels >= 0])
    for region in json.loads((out / folder / "regions.json").read_text())["regions"]:
        points, plane = cloud["point"][cloud["label"] == region["id"]], region["plane"]
        np.testing.assert_allclose(points @ plane["normal"], plane["distance"], atol=1e-3)


def test_unsure_and_far_values_are_withheld_everywhere(client, command, views, out, tmp_path):
    whole = client.disparity(*views, calibration=CAMERA)
    limit = float(np.quantile(whole.depth, 0.8))
    unsure, far = whole.confidence < 230, whole.depth.astype(float) > limit
    assert (unsure & ~far).any() and (far & ~unsure).any() and not (unsure | far).all()

    result = client.disparity(*views, calibration=CAMERA, min_confidence=0.9, max_depth=limit)
    np.testing.assert_array_equal(result.field, np.where(unsure, np.nan, whole.field))
    np.testing.assert_array_equal(result.depth, np.where(unsure | far, np.nan, whole.depth))
    assert result.regions == whole.regions

    inputs = [out / "frame.png", "--side-by-side", "--calibration", out / "calib.txt"]
    limits = ["--min-confidence", "0.9", "--max-depth", repr(limit)]
    command("disparity", *inputs, *limits, "--export", "kitti,npy", "-o", tmp_path)
    np.testing.assert_array_equal(np.load(tmp_path / "disparity.npy"), result.field)
    np.testing.assert_array_equal(np.load(tmp_path / "labels.npy"), whole.labels)
    for name in ("disparity_kitti.png", "preview.png"):
        picture = np.atleast_3d(Image.open(tmp_path / name))
        np.testing.assert_array_equal(picture.any(axis=2), ~unsure)
    cloud = np.frombuffer((tmp_path / "cloud.ply").read_bytes().split(b"end_header\n")[1], VERTEX)
    np.testing.assert_allclose(255 * cloud["confidence"], whole.confidence[~unsure & ~far], 1e-6)


def test_rectified_views_come_back(client, views):
    files = [(ROS % shift).encode() for shift in (0, -50)]
    result = client.disparity(*views, calibration=files, rectify=True, scale=0.5)
    assert result.camera.baseline == 0.25
    assert len(result.rectified) == 2
    for rectified, view in zip(result.rectified, views, strict=True):
        np.testing.assert_array_equal(rectified[..., :3], view)


def test_a_calibration_may_be_arrays(client, views, tmp_path):
    def camera_of(calibration, **arguments):
        return client.disparity(*views, calibration=calibration, scale=0.5, **arguments).camera

    expected = facet.StereoCamera(200, 200, 60, 45, 0.25)
    k = np.array([[200.0, 0, 60], [0, 200, 45], [0, 0, 1]])
    d = np.zeros((1, 5), np.float32)
    arrays = {"K1": k, "D1": d, "K2": k, "D2": d, "R": np.eye(3), "T": np.c_[[-25, 0, 0]]}
    np.savez(tmp_path / "rig.npz", **arrays)
    with np.load(tmp_path / "rig.npz") as saved:
        for source in (arrays, saved):
            assert camera_of(source, calibration_unit="cm", rectify=True) == expected

    def info(shift):
        sensor = np.diag([2, 2, 1]) @ np.c_[k, [shift, 0, 0]]
        matrices = {"k": sensor[:, :3].ravel(), "d": (), "r": np.eye(3), "p": sensor.ravel()}
        window = {"binning_x": 2, "binning_y": 2, "roi": SimpleNamespace(width=240, height=180)}
        return SimpleNamespace(distortion_model="", width=300, height=200, **matrices, **window)

    assert camera_of([info(0), info(-50)], rectify=True) == expected

    left, right = info(-50), info(0)  # As depthai-ros has them.
    left.header = SimpleNamespace(frame_id="oak_left_camera_optical_frame")
    right.header = SimpleNamespace(frame_id="oak_right_camera_optical_frame")
    left.k[2] += 8
    views_of = [
        client.disparity(*views, calibration=pair, rectify=True, scale=0.5).rectified[0]
        for pair in ([left, right], [right, left])
    ]
    assert np.array_equal(*views_of)

    shifts = enumerate([0, -50, 0, -99])
    kitti = "".join(f"P{i}: 200 0 60 {x} 0 200 45 0 0 0 1 0\n" for i, x in shifts)
    assert camera_of(kitti.encode(), calibration_cameras=(0, 1)) == expected


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"mask": np.ones((4, 5), bool)}, "`mask` is 5x4"),
        ({"side_by_side": True}, "leave out `right`"),
        ({"calibration": []}, "`calibration` is empty"),
        ({"calibration": facet.StereoCamera(0, 1, 0, 0, 1)}, "`calibration`"),
        ({"calibration": CAMERA, "calibration_unit": "mm"}, "`calibration_unit`"),
        ({"calibration": MIDDLEBURY, "calibration_unit": "feet"}, "`calibration_unit`"),
        ({"calibration": [np.eye(3), np.zeros(5)]}, "names its arrays"),
        ({"calibration": CAMERA, "calibration_cameras": (0, 1)}, "`calibration_cameras`"),
        ({"calibration": MIDDLEBURY, "calibration_cameras": (0,)}, "two numbers"),
        ({"max_depth": 5}, "`max_depth` needs"),
        ({"min_confidence": 90}, "`min_confidence` is 90, but must be a number from 0 to 1"),
        ({"initial_scale": 4}, "`initial_scale` needs `initial`"),
    ],
)
def test_refusals(client, views, arguments, named):
    with pytest.raises(facet.InvalidArgument, match=named):
        client.disparity(*views, **arguments)


def test_a_ring_in_pieces_is_joined():
    pieces = [{"coordinates": [0.5, 1.5]}, {"coordinates": [2.5, 3.5], "continued": True}]
    message = _api.Result(
        width=4, height=4, component_count=1, regions=[{"model": [{}]}], rings=pieces, summary={}
    )
    response = _api.DisparityResponse(result=message)
    [ring] = _replies.Reader(None).read([response], to_end=True).regions[0].outline
    assert ring.tolist() == [[0.5, 1.5], [2.5, 3.5]]
    del response.result.rings[0]
    with pytest.raises(facet.Error, match="do not add up"):
        _replies.Reader(None).read([response], to_end=True)
