"""Runs the code in docs/python.md, as it stands on the page."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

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


def test_first_call(run, pair):
    result = run("A first call", {path.name: path for path in pair})["result"]
    assert result.field.shape == (360, 480)


def test_following_a_clip(run, demo):
    Path("clip").mkdir()
    files = {f"clip/{name}": demo / "flow" / name for name in ("frame1.png", "frame2.png")}
    step = run("Following a clip", files)["step"]
    assert step.regions[0].track_id is not None


def test_finding_the_road(run, data):
    scene = data / "stereo/kitti15-000006"
    files = {name: scene / name for name in ("left.png", "right.png", "calib.txt")}
    found = run("Find the road and what stands on it", files)
    plane, camera = found["road"].plane, found["camera"]
    assert plane.distance == pytest.approx(1.65, abs=0.1)  # How high KITTI's cameras are mounted.

    height, width = found["standing"].shape
    samples = (scene / "gt.pfm").read_bytes()[-4 * width * height :]
    truth = np.frombuffer(samples, "<f4").reshape(height, width)[::-1]
    depth = camera.fx * camera.baseline / truth
    above = plane.distance - depth * (found["rays"] @ plane.normal)
    expected = (depth < 30) & (above > 0.3) & (above < 2.5)
    known = np.isfinite(truth)
    standing, expected = found["standing"][known], expected[known]
    assert (standing & expected).sum() / (standing | expected).sum() > 0.85


@pytest.mark.parametrize(("name", "least"), [("camel", 0.85), ("car-shadow", 0.75)])
def test_cutting_out(run, data, name, least):
    clip = data / f"segments/davis-{name}"
    run("Cut the moving object out of a clip", {"clip": clip})
    for frame in (1, 2, 3):
        found = np.array(Image.open(f"frame{frame}-cutout.png"))[..., 3] > 0
        truth = np.array(Image.open(clip / f"mask{frame}.png")) > 0
        assert (found & truth).sum() / (found | truth).sum() > least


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
