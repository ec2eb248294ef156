"""Runs the code of docs/python.md, as it stands on the page."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

PAGE = Path(__file__).parents[2] / "docs/python.md"


@pytest.fixture
def run(address, tmp_path, monkeypatch):
    """Runs the code under a heading in a folder of links to `files`, and returns its variables."""
    monkeypatch.chdir(tmp_path)

    def run(heading, files):
        for name, target in files.items():
            Path(name).symlink_to(target)
        section = PAGE.read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
        [code] = re.findall(r"```python\n(.*?)```", section, re.DOTALL)
        variables = {}
        exec(code.replace("127.0.0.1:50051", address), variables)  # noqa: S102
        return variables

    return run


def test_first_call(run, pair):
    result = run("A first call", {path.name: path for path in pair})["result"]
    assert result.field.shape == (360, 480)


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
