"""Another matcher's fields in clips, from Python and from the command."""

import subprocess

import numpy as np
import pytest
from conftest import BIN
from PIL import Image

import facet

SHAPE = (96, 128)
BLANK = np.full(SHAPE, 128, np.uint8)  # So that only the given fields can say anything.


def field(problem, value):
    """That value on the left half, and nonsense on the right."""
    values = np.full(SHAPE if problem == "disparity" else (*SHAPE, 2), value, np.float32)
    values[:, 64:] = 40
    return values


def trusted():
    return np.broadcast_to(np.arange(128) < 64, SHAPE)


@pytest.mark.filterwarnings("ignore::facet.InputWarning")
@pytest.mark.parametrize("kind", [bool, np.float32, np.uint8])
def test_each_step_takes_its_own_field_and_confidence(client, kind):
    sure = trusted().astype(kind) * kind(255 if kind is np.uint8 else 1)
    for problem, clips in (("disparity", [[BLANK] * 3] * 2), ("flow", [[BLANK] * 4])):
        steps = getattr(client, f"{problem}_sequence")(
            *clips,
            initial=(field(problem, 2 * value) for value in (2, 4, 6)),
            initial_scale=2,
            initial_confidence=[sure] * 3,
        )
        assert [np.unique(step.field[:, :64].round()).tolist() for step in steps] == [[2], [4], [6]]


@pytest.mark.filterwarnings("ignore::facet.InputWarning")
def test_bad_fields_and_confidences_are_refused(client):
    with pytest.raises(facet.InvalidArgument, match="ends before the clip"):
        list(client.flow_sequence([BLANK] * 3, initial=[field("flow", 1)]))
    with pytest.raises(facet.InvalidArgument, match="from 0 to 1"):
        client.flow(BLANK, BLANK, initial=field("flow", 1), initial_confidence=BLANK * 1.0)
    with pytest.raises(facet.InvalidArgument, match="needs `initial`"):
        client.flow(BLANK, BLANK, initial_confidence=trusted())


@pytest.mark.parametrize("problem", ["disparity", "flow"])
def test_the_command_takes_folders(problem, tmp_path):
    for name in ("frames", "fields", "sure"):
        (tmp_path / name).mkdir()
    for number in range(8, 12):
        Image.fromarray(BLANK).save(tmp_path / f"frames/{number}.png")
        if problem == "disparity" or number < 11:
            np.save(tmp_path / f"fields/{number}.npy", field(problem, 2 * number))
            Image.fromarray(trusted()).save(tmp_path / f"sure/{number}.png")

    def run(*flags):
        views = ["frames"] * (2 if problem == "disparity" else 1)
        given = ["--initial", "fields", "--initial-confidence", "sure", "--export", "npy"]
        words = [BIN / "facet", problem, *views, *given, "-o", "out", *flags]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
        files = sorted(tmp_path.glob(f"out/*/{problem}.npy"))
        return done.stderr, [np.unique(np.load(file)[:, :64].round()).tolist() for file in files]

    assert run()[1] == [[16], [18], [20], [22]][: 4 if problem == "disparity" else 3]
    assert run("--frames", "2:")[1] == [[20], [22]][: 2 if problem == "disparity" else 1]
    (tmp_path / "fields/8.npy").unlink()
    assert "give one for each step" in run()[0]
