"""Runs the code in docs/python.md, as it stands on the page."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps

PAGE = (Path(__file__).parents[2] / "docs/python.md").read_text()


@pytest.fixture
def run(address, tmp_path, monkeypatch):
    """Runs the code under a heading in a folder of links to `files`, and returns its variables."""
    monkeypatch.chdir(tmp_path)

    def run(heading, files):
        for name, target in files.items():
            Path(name).symlink_to(target)
        section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
        [code] = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
        variables = {}
        exec(code.replace("127.0.0.1:50051", address), variables)  # noqa: S102
        return variables

    return run


@pytest.mark.parametrize("heading", ["A first call", "Calling a running server"])
def test_first_call(run, pair, heading):
    result = run(heading, {path.name: path for path in pair})["result"]
    assert result.field.shape == (360, 480)


def test_following_a_clip(run, demo):
    Path("clip").mkdir()
    files = {f"clip/{name}": demo / "flow" / name for name in ("frame1.png", "frame2.png")}
    step = run("Following a clip", files)["step"]
    tracks = [thing.track_id for thing in step.objects]
    assert len(set(tracks) - {None}) == len(tracks) > 0


def test_no_warning_on_an_open_road(run, data):
    drive = data / "drives/kitti-odometry-06"
    files = {"calib.txt": drive / "calib.txt"}
    for side in ("left", "right"):
        Path(side).mkdir()
        files |= {f"{side}/{path.name}": path for path in sorted((drive / side).iterdir())[2:5]}
    assert run("Following a stereo clip", files)["alarms"] == []


def test_warning_at_a_wall_unless_the_camera_is_known_to_stand(run, demo):
    """Nothing but a wall, 4 m away. Its pattern changes in the last frame."""
    for side, x in (("left", 0), ("right", 20)):
        Path(side).mkdir()
        for frame, seed in enumerate((1, 1, 2)):
            noise = np.random.default_rng(seed).integers(0, 250, (120, 170), np.uint8) + frame
            wall = Image.fromarray(noise).resize((510, 360), Image.BICUBIC)
            wall.crop((x, 0, x + 480, 360)).save(f"{side}/{frame}.png")
    found = run("Following a stereo clip", {"calib.txt": demo / "objects/calib.txt"})
    assert found["alarms"] == [0, 2]
    assert found["free"] == pytest.approx(4, abs=0.1)


def test_finding_the_road(run, data):
    scene = data / "stereo/kitti15-000006"
    files = {name: scene / name for name in ("left.png", "right.png", "calib.txt")}
    found = run("Find the road and what stands on it", files)
    plane, camera = found["result"].ground.plane, found["result"].camera
    assert plane.distance == pytest.approx(1.65, abs=0.1)  # How high KITTI's cameras are mounted.

    height, width = found["road"].shape
    samples = (scene / "gt.pfm").read_bytes()[-4 * width * height :]
    truth = np.frombuffer(samples, "<f4").reshape(height, width)[::-1]
    depth = camera.fx * camera.baseline / truth
    y, x = np.indices(depth.shape)
    rays = np.dstack([(x - camera.cx) / camera.fx, (y - camera.cy) / camera.fy, np.ones(x.shape)])
    above = plane.distance - depth * (rays @ plane.normal)
    near = np.isfinite(truth) & (depth < 30)
    assert found["road"][near & (abs(above) < 0.1)].mean() > 0.85
    assert found["obstacles"][near & (above > 0.3) & (above < 2.5)].mean() > 0.85
    assert found["obstacles"][near & (abs(above) < 0.1)].mean() < 0.1
    assert found["space"].ranges[found["ahead"]] == pytest.approx(20, abs=1.5)  # Up to the van.


@pytest.mark.parametrize(("name", "least"), [("camel", 0.85), ("car-shadow", 0.75)])
def test_cutting_out(run, data, name, least):
    clip = data / f"segments/davis-{name}"
    run("Cut the moving object out of a clip", {"clip": clip})
    for frame in (1, 2, 3):
        found = np.array(Image.open(f"frame{frame}-cutout.png"))[..., 3] > 0
        truth = np.array(Image.open(clip / f"mask{frame}.png")) > 0
        assert (found & truth).sum() / (found | truth).sum() > least


def shaken(pair, suffix):
    """Writes frames 8 to 11 of a still scene, from a camera on its side that shifts and turns."""
    exif = Image.Exif()
    exif[0x0112] = 6  # The orientation.
    Path("clip").mkdir()
    for index, (angle, *shift) in enumerate([(0, 0, 0), (2, 4, -3), (-1, -3, 2), (1, 2, 5)], 8):
        frame = Image.open(pair[0]).rotate(angle, Image.BICUBIC, translate=shift)
        stored = frame.crop((120, 110, 360, 290)).transpose(Image.ROTATE_90)
        stored.save(f"clip/{index}.{suffix}", quality=95, exif=exif)


def test_nothing_is_cut_out_of_a_still_scene(run, pair):
    shaken(pair, "jpg")
    run("Cut the moving object out of a clip", {})
    for index in (8, 9, 10):
        alpha = np.array(ImageOps.exif_transpose(Image.open(f"{index}-cutout.png")))[..., 3]
        assert alpha.shape == (180, 240)
        assert not alpha.any()


def test_steadying(run, pair):
    shaken(pair, "png")
    run("Steady a shaky clip", {})

    def change(path):
        first, other = (
            np.array(ImageOps.exif_transpose(Image.open(p)), float) for p in ("clip/8.png", path)
        )
        return np.abs(other - first)[15:-15, 15:-15].mean()

    for index in (9, 10, 11):
        assert change(f"{index}-steady.png") < change(f"clip/{index}.png") / 4


def test_partitioning_a_flow(run, data):
    scene = data / "flow/venus"
    width, height = np.fromfile(scene / "gt.flo", "<i4", 3)[1:]
    truth = np.fromfile(scene / "gt.flo", "<f4")[3:].reshape(height, width, 2)
    noisy = truth + np.random.default_rng(1).normal(0, 0.5, truth.shape)
    np.save("flow.npy", noisy)

    frames = {name: scene / name for name in ("frame1.png", "frame2.png")}
    result = run("Partition another method's flow", frames)["result"]

    def error(flow):
        return np.linalg.norm(flow - truth, axis=2).mean()

    assert 1 < len(result.regions) <= 16
    assert error(result.field) < error(noisy) / 2


@pytest.mark.filterwarnings("ignore::facet.InputWarning")
def test_letting_a_network_match(run, data, capsys):
    scene = data / "stereo/kitti15-000005"
    width, height = Image.open(scene / "left.png").size
    samples = (scene / "gt.pfm").read_bytes()[-4 * width * height :]
    truth = np.frombuffer(samples, "<f4").reshape(height, width)[::-1]
    files = {"calib.txt": scene / "calib.txt"}
    for side in ("left", "right"):
        Path(side).mkdir()
        files |= {f"{side}/{number}.png": scene / f"{side}.png" for number in (1, 2)}
    for number in (1, 2):
        np.save(f"left/{number}.npy", np.where(np.isfinite(truth), truth, 200))
        np.save(f"left/{number}.sure.npy", np.isfinite(truth).astype(np.float32))
    step = run("Let a network match a stereo clip", files)["step"]
    assert (abs(step.field - truth)[np.isfinite(truth)] < 3).mean() > 0.95
    assert step.ground.plane.distance == pytest.approx(1.65, abs=0.1)
    assert len(capsys.readouterr().out.splitlines()) == 2
