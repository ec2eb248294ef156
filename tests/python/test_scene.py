"""Surfaces, the ground, objects, kinds, free space and the camera's motion, and their options."""

import json
import re
import subprocess
from typing import Literal, NamedTuple

import numpy as np
import pytest
from PIL import Image

import facet
from facet import _api, _replies

PLANE = {"normal": [0, 1, 0], "distance": 1.5}
BOX = {"x": 1, "width": 2, "height": 1}


def reply(**changes):
    """Four regions and a masked pixel. The first surface and the first object come in pieces."""
    metres = {"distance": 8, "center": [1, 2, 3], "size": [4, 5, 6], "yaw": 0}
    first = {"id": 1, "regions": [1], "area": 2, "box": BOX, "track_id": 0, "motion": {"y": 2}}
    fields = {
        "width": 5,
        "height": 1,
        "component_count": 1,
        "labels": [np.array([0, 1, 2, 3, -1], "<i4").tobytes()],
        "regions": [{"id": i, "model": [{}]} for i in range(4)],
        "surfaces": [{"regions": [0], "area": 2, "plane": PLANE}, {"regions": [3]}],
        "ground": {"regions": [0], "plane": PLANE},
        "objects": [first | metres, {"id": 1, "regions": [2]}, {"id": 2, "regions": [3]}],
        "camera_motion": {"homography": range(9)},
        "summary": {"energy": 1},
    }
    response = _api.DisparityResponse(result=_api.Result(**fields | changes))
    return _replies.Reader(None).read([response], to_end=True)


def test_every_member_is_read():
    result, plane = reply(), facet.Plane((0, 1, 0), 1.5)
    assert result.surfaces == (facet.Surface(0, (0, 3), 2, plane),)
    assert result.ground == facet.Ground((0,), plane)
    assert result.objects == (
        facet.Object(1, (1, 2), 2, (1, 0, 2, 1), 0, 0, (0, 2), 8, (1, 2, 3), (4, 5, 6), 0),
        facet.Object(2, (3,), 0, (0, 0, 0, 0), 0),
    )
    assert result.camera_motion.homography.tolist() == [[0, 1, 2], [3, 4, 5], [6, 7, 8]]


def test_masks_and_ids():
    result = reply()
    assert result.object_ids().tolist() == [[0, 1, 1, 2, 0]]
    assert result.mask(*result.objects).tolist() == [[0, 1, 1, 1, 0]]
    assert result.mask(result.surfaces[0]).tolist() == [[1, 0, 0, 1, 0]]
    assert result.mask(result.ground, result.regions[2]).tolist() == [[1, 0, 1, 0, 0]]
    assert not result.mask(None).any()
    with pytest.raises(ValueError, match="rasters"):
        reply(labels=[]).object_ids()


@pytest.mark.parametrize(
    "damage",
    [
        {"surfaces": [{"id": 1, "regions": [0]}]},
        {"surfaces": [{"regions": [4]}]},
        {"ground": {"regions": [-1]}},
        {"ground": {"regions": [0], "plane": {"normal": [1]}}},
        {"objects": [{"id": 1}]},
        {"objects": [{"id": 1, "regions": [0]}, {"id": 2, "regions": [0]}]},
        {"objects": [{"id": 1, "regions": [0], "size": [1, 2]}]},
        {"camera_motion": {"homography": range(8)}},
        {"free_space": {"ranges": [1]}},
    ],
)
def test_bad_replies(damage):
    with pytest.raises(facet.Error) as raised:
        reply(**damage)
    assert raised.value.reason == "REPLY_MALFORMED"


@pytest.fixture
def boxes(demo):
    """Boxes 0.5, 1.4 and 0.8 m high. The last is straight ahead, and a wall is 9 m away."""
    return [demo / "objects" / name for name in ("left.png", "right.png", "calib.txt")]


def test_python_and_the_files_have_the_same_kinds_and_free_space(client, boxes, demo):
    result = client.disparity(*boxes[:2], calibration=boxes[2])
    np.testing.assert_array_equal(result.kinds, np.array(Image.open(demo / "objects/kinds.png")))
    assert result.kinds[[350, 170, 20], 240].tolist() == [1, 2, 3]
    space = result.free_space
    written = json.loads((demo / "objects/regions.json").read_text())
    assert written["free_space"] == vars(space) | {"ranges": [*space.ranges], "ends": [*space.ends]}
    assert written["ground"]["confidence"] == result.ground.confidence > 0.9
    assert [thing.wall for thing in result.objects] == [False, False, False, True]


@pytest.mark.parametrize(
    ("flags", "free", "top"),
    [
        ([], 5.1, facet.Kind.OVERHEAD),
        (["--step-height=0.9", "--clearance=9"], 9, facet.Kind.OBSTACLE),
        (["--camera-height=1.2", "--up=0,-0.98,-0.2"], 5.1, facet.Kind.OVERHEAD),
    ],
)
def test_the_heights_decide_what_is_in_the_way(command, boxes, tmp_path, capfd, flags, free, top):
    command(
        "disparity", *boxes[:2], "--calibration", boxes[2], *flags, "--only=kinds", "-o", tmp_path
    )
    said = re.search(r"way ahead is free for ([\d.]+) m, up to an obstacle", capfd.readouterr().err)
    assert float(said[1]) == pytest.approx(free, rel=0.05)
    assert {path.name for path in tmp_path.glob("[!.]*")} == {"kinds.png", "regions.json"}
    assert Image.open(tmp_path / "kinds.png").getpixel((240, 20)) == top


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step_height": 0}, "`step_height` is 0"),
        ({"step_height": 1, "clearance": 1}, "must be above `step_height`"),
        ({"camera_height": 1}, "needs `up`"),
        ({"clearance": 2, "preset": "paper"}, "does not apply"),
        ({"clearance": 2, "calibration": None}, "`calibration`"),
    ],
)
def test_bad_heights_are_refused(client, boxes, options, words):
    with pytest.raises(facet.InvalidArgument, match=words):
        client.disparity(*boxes[:2], **{"calibration": boxes[2]} | options)


@pytest.fixture
def small(pair, tmp_path):
    for path in pair:
        Image.open(path).resize((96, 72)).save(tmp_path / path.name)
    return [tmp_path / path.name for path in pair]


@pytest.mark.parametrize("up", [(0, -1, 0), (-1, 0, 0), (-0.5, -2, 0.25)])
def test_up_is_reported(client, command, small, tmp_path, up):
    command("disparity", *small, "--up", ",".join(map(str, up)), "-o", tmp_path / "out")
    written = json.loads((tmp_path / "out/regions.json").read_text())
    assert written["summary"]["options"]["up"] == list(up)
    assert client.disparity(*small, up=np.array(up)).summary.options["up"] == up


@pytest.mark.parametrize("up", ["0,-1", "0,-1,0,0", "0,0,0", "0,inf,0", "0,,1", "north"])
def test_the_command_refuses_a_bad_up(command, small, tmp_path, capfd, up):
    with pytest.raises(subprocess.CalledProcessError) as raised:
        command("disparity", *small, "--up", up, "-o", tmp_path / "out")
    assert raised.value.returncode == 2
    assert "--up " in capfd.readouterr().err


def test_a_batch_solves_again_for_another_up(command, small, tmp_path):
    (tmp_path / "pairs.csv").write_text(f"disparity,{small[0]},{small[1]},pair\n")
    for up in ("0,-1,0", "0,-1,0.5"):
        command("batch", tmp_path / "pairs.csv", "--up", up, "-o", tmp_path / "out")
        written = json.loads((tmp_path / "out/pair/regions.json").read_text())
        assert written["summary"]["options"]["up"] == json.loads(f"[{up}]")


def test_an_enum_is_spelt_out_and_a_newer_value_is_its_last_name():
    class Info(NamedTuple):
        presets: tuple[Literal["fast", "unknown"], ...]

    message = _api.GetServerInfoResponse(presets=["PRESET_FAST", 99])
    assert _replies._fill(Info, message).presets == ("fast", "unknown")


def test_a_warning_acts_as_a_named_tuple():
    warning = facet.InputWarning("CODE", "Text.")
    assert len(warning) == 2
    assert warning in {("CODE", "Text.")}
    assert warning._replace(code="OTHER")._asdict() == {"code": "OTHER", "message": "Text."}
