"""What the release wrote still opens. Its commands, on the files of inputs/, were

facet disparity left.png right.png -o result --regions 4 --mask mask.png --export kitti,npy
facet batch pairs.csv -o batch --regions 4 --mask mask.png
"""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

BATCH = "facet batch pairs.csv -o batch --regions 4 --mask mask.png"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def changed(before):
    """The records are facet's own, and it may rewrite them."""
    differ = {path for path, content in before.items() if path.read_bytes() != content}
    return {str(path) for path in differ if path.name != ".facet-batch"}


def read_field(folder):
    """Without facet's readers."""
    if Path(folder, "flow.flo").exists():
        field = np.fromfile(f"{folder}/flow.flo", "<f4", offset=12).reshape(32, 48, 2)
    else:
        field = np.frombuffer(Path(folder, "disparity.pfm").read_bytes()[-32 * 48 * 4 :], "<f4")
        field = field.reshape(32, 48)[::-1]
    return np.where(np.abs(field) < 1e9, field, np.float32("nan"))


@pytest.mark.parametrize(
    "estimate, folder, tolerance",
    [
        ("result", "result", 0),
        ("result/disparity.npy", "result", 0),
        ("result/disparity_kitti.png", "result", 1 / 256),
        ("batch/stereo", "batch/stereo", 0),
        ("batch/motion", "batch/motion", 0),
    ],
)
def test_eval_reads_every_pixel(sh, estimate, folder, tolerance):
    np.save("truth.npy", read_field(folder))
    scores = json.loads(sh(f"facet eval {estimate} truth.npy --json"))
    assert scores["pixel_count"] == np.count_nonzero(Image.open("mask.png"))
    assert scores["density_percent"] == 100 and scores["mean_error"] <= tolerance


@pytest.mark.parametrize(
    "command, field",
    [
        ("disparity left.png right.png", Path("result/disparity.pfm")),
        ("flow frame1.png frame2.png", Path("batch/motion/flow.flo")),
    ],
)
def test_a_field_serves_as_the_initial_one(sh, command, field):
    np.save("same.npy", read_field(field.parent))
    sh(f"facet {command} --initial {field} -o a")
    sh(f"facet {command} --initial same.npy -o b")
    np.testing.assert_array_equal(read_field("a"), read_field("b"))


def test_a_new_result_replaces_the_whole_of_it(sh):
    sh("facet flow frame1.png frame2.png -o result")
    assert not list(Path("result").glob("disparity*"))


def test_a_resumed_batch_solves_nothing(sh):
    before = contents("batch")
    sh(BATCH)
    assert not changed(before)


def test_a_batch_is_repainted_to_a_given_scale(sh):
    before = contents("batch")
    sh(f"{BATCH} --preview-scale 30")
    assert changed(before) == {"batch/stereo/preview.png", "batch/motion/preview.png"}


def test_an_extended_batch_shares_its_scale(sh):
    Image.fromarray(np.roll(Image.open("left.png"), -9, axis=1)).save("nearer.png")
    with open("pairs.csv", "a") as rows:
        rows.write("disparity,left.png,nearer.png,nearer\n")
    before = contents("batch")
    sh(BATCH)
    assert changed(before) == {"batch/stereo/preview.png"}
