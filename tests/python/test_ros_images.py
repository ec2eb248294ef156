"""ROS's messages as images, in the forms of rclpy, rospy and rosbags."""

import array
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

import facet


def header(seconds, rospy=False):
    names = ("secs", "nsecs") if rospy else ("sec", "nanosec")
    stamp = dict(zip(names, divmod(round(seconds * 1e9), 10**9), strict=True))
    return SimpleNamespace(stamp=SimpleNamespace(**stamp), frame_id="camera")


def message(pixels, encoding, seconds=0, wrap=bytes, rospy=False):
    """Its rows are padded."""
    rows = np.pad(np.ascontiguousarray(pixels).reshape(len(pixels), -1), ((0, 0), (0, 3)))
    return SimpleNamespace(
        header=header(seconds, rospy),
        height=pixels.shape[0],
        width=pixels.shape[1],
        encoding=encoding,
        is_bigendian=pixels.dtype.byteorder == ">",
        step=rows[0].nbytes,
        data=wrap(rows.astype(pixels.dtype).tobytes()),
    )


@pytest.fixture(scope="module")
def views(pair):
    return [np.array(Image.open(path).convert("RGB").resize((96, 72))) for path in pair]


def grey(view):
    return view[..., 1]


def deep(view):
    return grey(view).astype(np.uint16) * 200


@pytest.mark.parametrize(
    ("encoding", "stored", "meant", "wrap"),
    [
        ("rgb8", np.copy, np.copy, lambda data: array.array("B", data)),
        ("bgr8", lambda v: v[..., ::-1], np.copy, lambda data: np.frombuffer(data, np.uint8)),
        ("bgra8", lambda v: np.dstack([v[..., ::-1], 0 * grey(v)]), np.copy, list),
        ("mono8", grey, grey, bytes),
        ("mono16", lambda v: deep(v).astype(">u2"), deep, bytes),
        ("yuv422", lambda v: v[..., :2], grey, bytes),
        ("yuv422_yuy2", lambda v: v[..., 1:], grey, bytes),
    ],
)
def test_a_message_gives_what_its_pixels_give(client, views, encoding, stored, meant, wrap):
    found = client.disparity(*(message(stored(v), encoding, wrap=wrap) for v in views), bgr=True)
    np.testing.assert_array_equal(found.field, client.disparity(*map(meant, views)).field)


def test_a_bayer_pattern_does_not_show_at_an_odd_disparity(client):
    noise = np.random.default_rng(1).integers(0, 255, (24, 40), np.uint8)
    wall = np.array(Image.fromarray(noise).resize((160, 96), Image.BICUBIC))
    gains = np.tile([[1, 0.6], [0.6, 0.1]], (48, 64))
    views = [message((wall[:, x : x + 128] * gains).astype("u1"), "bayer_rggb8") for x in (0, 7)]
    assert np.median(abs(client.disparity(*views).field - 7)) < 0.1


def test_a_compressed_image_is_a_file(client, pair):
    messages = [SimpleNamespace(header=header(0), format="png", data=p.read_bytes()) for p in pair]
    options = {"scale": 0.25, "rasters": ["field"]}
    found, expected = (client.disparity(*views, **options) for views in (messages, pair))
    np.testing.assert_array_equal(found.field, expected.field)


@pytest.mark.parametrize("rospy", [False, True])
def test_stamps_are_times_and_pair_two_lists(client, views, rospy):
    lefts = [message(views[0], "rgb8", t, rospy=rospy) for t in (5, 5.25, 5.5, 6)]
    rights = [message(views[1], "rgb8", t, rospy=rospy) for t in (5, 5.5, 6)]
    with pytest.warns(facet.InputWarning, match=r"the image of 5\.25 s"):
        assert [step.time for step in client.disparity_sequence(lefts, rights)] == [5, 5.5, 6]


def test_a_stamp_of_zero_is_no_time(client, views):
    frame = [message(view, "rgb8") for view in views]
    assert [step.time for step in client.disparity_sequence([frame] * 2)] == [None, None]


@pytest.mark.parametrize(
    ("change", "words"), [({"encoding": "jpeg"}, "'jpeg'"), ({"height": 73}, "96x73")]
)
def test_a_bad_message_is_refused(client, views, change, words):
    bad = SimpleNamespace(**vars(message(views[0], "rgb8")) | change)
    with pytest.raises(facet.InvalidArgument, match=f"`left`.*{words}"):
        client.disparity(bad, views[1])


def test_what_is_no_image_is_named(client, views):
    with pytest.raises(facet.InvalidArgument, match="`right` is a dict"):
        client.disparity(views[0], {})
