"""The sequences against the real server."""

import threading

import numpy as np
import pytest
from conftest import eventually
from PIL import Image

import facet


@pytest.fixture(scope="module")
def frames(demo):
    """A window that slides over a picture, whose flow is (-2, -1)."""
    picture = np.array(Image.open(demo / "flow/frame1.png"))
    return [picture[100 + t : 196 + t, 100 + 2 * t : 228 + 2 * t] for t in range(4)]


def test_steps_arrive_before_later_frames_are_taken(client, frames):
    taken, events = [], []

    def camera():
        for frame in frames:
            taken.append(threading.current_thread())
            yield frame

    steps = client.flow_sequence(camera(), regions=1, on_progress=events.append)
    assert not taken
    tracks = []
    for number, step in enumerate(steps):
        assert taken == [threading.current_thread()] * (number + 2)
        np.testing.assert_allclose(np.median(step.field, axis=(0, 1)), (-2, -1), atol=0.1)
        assert events
        assert events == sorted(events, key=lambda event: event.fraction)
        events.clear()
        tracks.append(step.regions[0].track_id)
    assert tracks[0] is not None
    assert tracks == [tracks[0]] * 3


def test_a_lone_pair_has_no_tracks(client, frames):
    assert client.flow(*frames[:2]).regions[0].track_id is None


def test_mask_and_rasters_hold_for_every_step(client, frames):
    mask = np.ones(frames[0].shape[:2], bool)
    mask[:10] = False
    steps = list(client.flow_sequence(np.stack(frames), mask=mask, rasters=["labels"]))
    assert len(steps) == 3
    for step in steps:
        np.testing.assert_array_equal(step.labels >= 0, mask)
        assert step.field.size == 0


@pytest.mark.parametrize("count", [0, 1])
def test_too_few_frames(client, frames, count):
    with pytest.raises(facet.InvalidArgument, match="two frames"):
        list(client.flow_sequence(frames[:count]))


def test_one_path_is_not_a_clip(client):
    with pytest.raises(facet.InvalidArgument, match="one file"):
        client.flow_sequence("clip.mp4")


def test_a_bad_frame_ends_the_clip_after_the_steps_before_it(client, frames):
    steps = client.flow_sequence([*frames[:2], frames[2][:50]])
    next(steps)
    with pytest.raises(facet.InvalidArgument, match="`frame 2` is 128x50 but `frame 0` is 128x96"):
        next(steps)


def test_a_full_server_is_tried_again_and_leaving_early_frees_it(serve, frames):
    with (
        serve("--workers=1", "--queue=0") as address,
        facet.Client(address, max_attempts=30) as client,
    ):
        first = client.flow_sequence(frames)
        next(first)
        with facet.Client(address, max_attempts=1) as once, pytest.raises(facet.Error) as raised:
            next(once.flow_sequence(frames))
        assert raised.value.reason == "SEQUENCES_FULL"
        threading.Timer(0.1, first.close).start()
        assert len(list(client.flow_sequence(iter(frames)))) == 3


def test_a_sequence_ends_when_no_server_comes_back(serve, frames):
    with serve("--drain-seconds=0") as address:
        client = facet.Client(address, max_attempts=2)
        steps = client.flow_sequence(frames)
        next(steps)
    with client, pytest.raises(facet.Unavailable):
        next(steps)


def test_an_idle_caller_is_told_so(serve, frames, tmp_path):
    log = tmp_path / "log"
    with serve("--idle-seconds=0.5", log=log) as address, facet.Client(address) as client:

        def slow():
            yield from frames[:2]
            eventually(lambda: "CALLER_IDLE" in log.read_text())
            yield frames[2]

        with pytest.raises(facet.DeadlineExceeded, match="--idle-seconds"):
            list(client.flow_sequence(slow()))
