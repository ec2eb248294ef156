"""Stereo clips, from Python and from the command."""

import json
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import BIN
from PIL import Image

import facet

CAMERA = facet.StereoCamera(fx=100, fy=100, cx=64, cy=48, baseline=0.2)
CAMERA_FLAG = ("--camera", "100,100,64,48,0.2")


@pytest.fixture(scope="module")
def views(demo):
    """A camera that slides along a wall 2.5 m away, by 0.1 m a step."""
    picture = np.array(Image.open(demo / "flow/frame1.png"))
    return [[picture[100:196, x + 4 * t : x + 4 * t + 128] for t in range(4)] for x in (100, 108)]


@pytest.fixture
def folders(views, tmp_path):
    for name, frames in zip(("left", "right"), views, strict=True):
        (tmp_path / name).mkdir()
        for number, frame in enumerate(frames):
            Image.fromarray(frame).save(tmp_path / name / f"{number}.png")
    return tmp_path / "left", tmp_path / "right"


def test_each_frame_has_a_step_and_later_ones_the_motion(client, views):
    steps = list(client.disparity_sequence(*views, calibration=CAMERA))
    assert len(steps) == 4
    assert steps[0].camera_motion is None
    assert steps[0].flow_to_previous.size == 0
    for step in steps[1:]:
        np.testing.assert_allclose(step.camera_motion.translation, (0.1, 0, 0), atol=0.005)
        np.testing.assert_allclose(step.camera_motion.rotation, np.eye(3), atol=0.002)
        assert step.camera_motion.confidence > 0.5
        np.testing.assert_allclose(np.median(step.flow_to_previous, axis=(0, 1)), (4, 0), atol=0.1)
        assert step.regions[0].track_id == steps[0].regions[0].track_id


def test_pairs_and_side_by_side_frames_give_the_same(client, views):
    pairs = list(zip(*views, strict=True))[:2]
    *_, expected = client.disparity_sequence(pairs)
    *_, found = client.disparity_sequence(map(np.hstack, pairs), side_by_side=True)
    np.testing.assert_array_equal(found.field, expected.field)
    assert found.camera_motion is None


def test_bad_clips_name_their_fault(client, views):
    left, right = views
    with pytest.raises(facet.InvalidArgument, match="`right` has 1 frames, but `left` has more"):
        list(client.disparity_sequence(left, right[:1]))
    with pytest.raises(facet.InvalidArgument, match="`right of frame 1` is 128x50"):
        list(client.disparity_sequence(left, [right[0], right[1][:50]]))
    with pytest.raises(facet.InvalidArgument, match="at least one frame"):
        list(client.disparity_sequence([], []))
    with pytest.raises(facet.InvalidArgument, match="`fps` is for a clip"):
        client.disparity(left[0], right[0], fps=10)


@pytest.mark.parametrize("stereo", [False, True])
def test_a_clip_outlives_its_server(serve, views, stereo):
    with serve("--drain-seconds=0") as address:
        client = facet.Client(address, max_attempts=8)
        steps = (
            client.disparity_sequence(*views, calibration=CAMERA)
            if stereo
            else client.flow_sequence(views[0])
        )
        before = next(steps)
    with serve("--listen", address), client:
        after = list(steps)
    assert [[w.code for w in step.summary.warnings] for step in after] == [
        ["STREAM_RESUMED"],
        [],
        [],
    ][: 2 + stereo]
    assert after[0].camera_motion is not None
    assert min(r.track_id for r in after[0].regions) > max(r.track_id for r in before.regions)
    assert after[1].regions[0].track_id == after[0].regions[0].track_id


def test_an_error_after_a_break_counts_the_clips_frames(serve, views):
    with serve("--drain-seconds=0") as address:
        client = facet.Client(address, max_attempts=8)
        steps = client.disparity_sequence(views[0], [*views[1][:3], views[1][3][:50]])
        next(steps), next(steps)
    with (
        serve("--listen", address),
        client,
        pytest.raises(facet.InvalidArgument, match="`right of frame 3`"),
    ):
        list(steps)


@pytest.mark.parametrize("size", [(1, 1), (3, 2), (9, 40)])
def test_tiny_and_masked_clips_are_solved(client, views, size):
    tiny = [[frame[: size[0], : size[1]] for frame in side[:3]] for side in views]
    camera = facet.StereoCamera(fx=9, fy=9, cx=size[1] / 2, cy=size[0] / 2, baseline=0.2)
    mask = np.ones(size, bool)
    mask[size[0] // 2 + 1 :] = False
    steps = list(client.disparity_sequence(*tiny, calibration=camera, mask=mask))
    assert [step.camera_motion.confidence < 0.5 for step in steps[1:]] == [True, True]
    assert len(list(client.flow_sequence(tiny[0], mask=mask))) == 2


def test_the_command_writes_the_path(command, folders, tmp_path):
    out = tmp_path / "out"
    command("disparity", *folders, *CAMERA_FLAG, "--frames", "::2", "--fps", "10", "-o", out)
    poses = np.loadtxt(out / "poses.txt").reshape(-1, 3, 4)
    np.testing.assert_allclose(poses[:, :, 3], [(0, 0, 0), (0.2, 0, 0)], atol=0.01)
    assert ElementTree.parse(out / "path.svg").find("{*}polyline") is not None
    assert [path.parent.name for path in out.glob("*/flow_to_previous.flo")] == ["000001"]
    step = json.loads((out / "000001/regions.json").read_text())
    assert set(step["camera_motion"]) == {"rotation", "translation", "confidence"}
    assert step["summary"]["options"]["fps"] == 5

    command("disparity", *folders, "--frames", ":1", "-o", out)
    assert {path.name for path in out.glob("[!.]*")} == {"000000", "tracks.csv"}


def test_the_command_reads_a_side_by_side_video(command, folders, tmp_path):
    inputs = [word for folder in folders for word in ("-r", "20", "-i", folder / "%d.png")]
    video = tmp_path / "both.mkv"
    subprocess.run(
        ["ffmpeg", "-v", "error", *inputs, "-filter_complex", "hstack", "-c:v", "ffv1", video],
        check=True,
    )
    command("disparity", video, "--side-by-side", *CAMERA_FLAG, "-o", tmp_path / "out")
    assert np.loadtxt(tmp_path / "out/poses.txt")[-1, 3] == pytest.approx(0.3, abs=0.02)
    step = json.loads((tmp_path / "out/000003/regions.json").read_text())
    assert step["time"] == pytest.approx(3 / 20)


def run(*args):
    return subprocess.run([BIN / "facet", *args], capture_output=True, text=True, check=False)


def test_warnings_name_the_halves_of_a_side_by_side_clip(views, tmp_path):
    clip = tmp_path / "swapped"
    clip.mkdir()
    Image.fromarray(np.hstack([views[1][0], views[0][0]])).save(clip / "0.png")
    done = run("disparity", clip, "--side-by-side", "-o", tmp_path / "out")
    assert f"the left half of {clip}/0.png and the right half of {clip}/0.png" in done.stderr


@pytest.mark.parametrize("rate", [20, 10])
def test_the_command_warns_of_unequal_rates(folders, tmp_path, rate):
    videos = [folder.with_suffix(".mkv") for folder in folders]
    for folder, video, own in zip(folders, videos, (20, rate), strict=True):
        frames = ["-r", str(own), "-i", folder / "%d.png"]
        subprocess.run(["ffmpeg", "-v", "error", *frames, "-c:v", "ffv1", video], check=True)
    done = run("disparity", *videos, "-o", tmp_path / "out")
    assert done.returncode == 0
    assert ("UNEQUAL_RATES" in done.stderr) == (rate != 20)
