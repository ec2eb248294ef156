"""The times of a clip's frames, against the real server."""

import datetime
import itertools

import numpy as np
import pytest
from PIL import Image

import facet

PICTURE = np.random.default_rng(1).integers(256, size=(48, 100), dtype=np.uint8)
LEFT = [PICTURE[:, t : 64 + t] for t in range(5)]
RIGHT = [PICTURE[:, 3 + t : 67 + t] for t in range(5)]
DATES = [f"2011-09-26 13:02:{s}" for s in ("25.250000000", "25.500000000", "26.000000000")]
SECONDS = [1317042145.25, 1317042145.5, 1317042146.0]


def times_of(steps):
    return [step.time for step in steps]


def saved(folder, names, images):
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{name}.png" for name in names]
    for path, image in zip(paths, images, strict=False):
        Image.fromarray(image).save(path)
    return paths


@pytest.mark.parametrize(
    "times",
    [
        SECONDS,
        np.array(SECONDS),
        DATES,
        [f"{date.replace(' 13', 'T15')}+02:00" for date in DATES],
        np.array(DATES, "datetime64[ns]"),
        [datetime.datetime.fromisoformat(date[:-3]) for date in DATES],
    ],
)
def test_each_step_has_its_frames_time(client, times):
    stereo = times_of(client.disparity_sequence(LEFT[:3], RIGHT[:3], times=times))
    assert stereo == pytest.approx(SECONDS, abs=1e-6)
    assert times_of(client.flow_sequence(LEFT[:3], times=times)) == stereo[:2]


@pytest.mark.parametrize("lines", [DATES, [f"{s:.11e}" for s in SECONDS]])
def test_a_file_of_times(client, tmp_path, lines):
    path = tmp_path / "timestamps.txt"
    path.write_text("\r\n".join(["# taken at", *lines, "", ""]), encoding="utf-8-sig")
    assert times_of(client.flow_sequence(LEFT[:3], times=str(path))) == SECONDS[:2]


def test_times_are_read_in_step_with_the_frames(client):
    clock = itertools.count()
    next(steps := client.flow_sequence(LEFT, times=clock))
    assert next(clock) == 2
    assert times_of(steps) == [1, 3, 4]


@pytest.mark.parametrize(
    ("times", "text"),
    [
        ([0, 1], "has 2 entries"),
        ([0, 1, 1], "frame 2"),
        ([0, 1, "noon"], "'noon' for frame 2"),
        ([0, 1, None], "None for frame 2"),
        ([0, 1, np.nan], "nan for frame 2"),
        ([0, 1, 1403636579763555584], "not a smaller unit"),
    ],
)
def test_a_bad_time_ends_the_clip_after_the_steps_before_it(client, times, text):
    next(steps := client.flow_sequence(iter(LEFT), times=times))
    with pytest.raises(facet.InvalidArgument, match=text) as raised:
        next(steps)
    assert raised.value.reason == "TIME_INVALID"


@pytest.mark.parametrize("count", [4, 6])
def test_lists_of_unequal_length_are_refused_at_once(client, count):
    with pytest.raises(facet.InvalidArgument, match=f"{count} entries for 5 frames"):
        client.flow_sequence(LEFT, times=range(count))


def test_times_and_a_rate_exclude_each_other(client):
    with pytest.raises(facet.InvalidArgument, match="`times` and `fps`"):
        client.flow_sequence(LEFT, times=SECONDS, fps=10)
    with pytest.raises(facet.InvalidArgument, match="`fps`"):
        list(client.flow_sequence(LEFT, fps=0))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (SECONDS, SECONDS[:2]),
        ([int(4 * s) * 250_000_000 for s in SECONDS], SECONDS[:2]),
        ([f"{n:019}" for n in range(3)], [None, None]),
    ],
)
def test_names_that_are_times(client, tmp_path, names, expected):
    paths = saved(tmp_path, names, LEFT)
    assert times_of(client.flow_sequence(iter(paths))) == expected
    assert times_of(client.flow_sequence(paths, fps=4)) == [0, 0.25]
    assert times_of(client.flow_sequence(paths, times=[5, 6, 7])) == [5, 6]


def test_views_are_paired_by_the_times_in_their_names(client, tmp_path):
    names = [0.5, 1.5, 2.5, 3.5, 4.5]
    left, right = saved(tmp_path / "l", names, LEFT), saved(tmp_path / "r", names, RIGHT)
    del left[1], right[3]
    with pytest.warns(facet.InputWarning, match="skipped: 2"):
        steps = list(client.disparity_sequence(left, right))
    assert times_of(steps) == [0.5, 2.5, 4.5]
    assert [np.median(step.field) for step in steps] == pytest.approx([3] * 3, abs=0.1)
    assert times_of(client.disparity_sequence(left, right, times=range(4))) == [0, 1, 3]
    with pytest.raises(facet.InvalidArgument, match="not of one time"):
        list(client.disparity_sequence(iter(left), iter(right)))


def test_a_rate_goes_on_over_a_break(serve):
    with serve("--drain-seconds=0") as address:
        client = facet.Client(address)
        steps = client.flow_sequence(LEFT, fps=4)
        before = [next(steps), next(steps)]
    with serve("--listen", address), client, pytest.warns(facet.InputWarning, match="RESUMED"):
        assert times_of([*before, *steps]) == [0, 0.25, 0.5, 0.75]
