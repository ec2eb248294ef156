"""What each release wrote still opens. The commands, on the files of inputs/, were

facet disparity left.png right.png -o result --regions 4 --mask mask.png --export kitti,npy
facet batch pairs.csv -o batch --regions 4 --mask mask.png

Commit 68c944a wrote stored/, and commit 3f867c6 wrote stored/listed/. That also has a stereo clip:

facet disparity left right -o clip --regions 4 --mask mask.png --camera 50,50,23.5,15.5,0.1 --fps 10
    --only disparity.pfm,flow_to_previous.flo,preview.png,poses.txt,tracks.csv,path.svg
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

BATCH = "facet batch pairs.csv -o batch --regions 4 --mask mask.png"


@pytest.fixture(params=["68c944a", "3f867c6"])
def release(request):
    """Leaves that release's result/ and batch/ in the working folder."""
    if request.param == "3f867c6":
        for name in ("result", "batch"):
            shutil.rmtree(name)
            shutil.move(f"listed/{name}", name)


def names_in(folder):
    return {str(path.relative_to(folder)) for path in Path(folder).rglob("*")}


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
        ("listed/clip/000001", "listed/clip/000001", 0),
    ],
)
def test_eval_reads_every_pixel(sh, release, estimate, folder, tolerance):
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
def test_a_field_serves_as_the_initial_one(sh, release, command, field):
    np.save("same.npy", read_field(field.parent))
    sh(f"facet {command} --initial {field} -o a")
    sh(f"facet {command} --initial same.npy -o b")
    np.testing.assert_array_equal(read_field("a"), read_field("b"))


@pytest.mark.parametrize("command", ["flow frame1.png frame2.png", "flow left --frames :2"])
@pytest.mark.parametrize("folder", ["result", "listed/result", "listed/clip"])
def test_a_new_run_replaces_the_whole_of_it(sh, folder, command):
    Path(folder, "notes.txt").write_text("The user's own.")
    sh(f"facet {command} -o {folder}")
    sh(f"facet {command} -o fresh")
    assert names_in(folder) == names_in("fresh") | {"notes.txt"}


def test_a_batch_is_solved_again_by_another_version_and_then_is_done(sh, release):
    results = [Path("batch", row, "regions.json") for row in ("stereo", "motion")]
    sh(BATCH)
    solved = [path.read_text() for path in results]
    versions = {f"facet {json.loads(text)['summary']['version']}\n" for text in solved}
    assert versions == {sh("facet --version")}
    sh(BATCH)
    assert [path.read_text() for path in results] == solved


def test_a_row_that_has_left_the_list_stays(sh, release):
    before = {path: path.read_bytes() for path in Path("batch/motion").iterdir()}
    Path("pairs.csv").write_text("disparity,left.png,right.png,stereo\n")
    sh(BATCH)
    assert {path: path.read_bytes() for path in Path("batch/motion").iterdir()} == before
