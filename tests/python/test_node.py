"""Runs the example for Node in docs/api.md, as it stands on the page."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import PATIENCE, give_up

ROOT = Path(__file__).parents[2]

if not shutil.which("node") or not Path(os.environ["NODE_PATH"], "@grpc").is_dir():
    give_up("Node or its packages for gRPC are missing; scripts/test.sh gets the packages")


def test_steps_are_those_of_python_and_an_error_has_its_reason(address, client, data, tmp_path):
    drive = data / "drives/kitti-odometry-06"
    sides = [sorted((drive / side).iterdir())[:2] for side in ("left", "right")]
    for name, paths in zip(("left", "right"), sides, strict=True):
        (tmp_path / name).mkdir()
        for number, path in enumerate(paths, 9):
            (tmp_path / name / f"frame{number}.png").symlink_to(path)
    [code] = re.findall(r"```js\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    (tmp_path / "clip.js").write_text(code)

    def run():
        command = ["node", "clip.js", address, ROOT / "proto", drive / "calib.txt", "left", "right"]
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE, check=False
        )

    done = run()
    assert (done.returncode, done.stderr) == (0, "")
    options = {"calibration": drive / "calib.txt", "preset": "realtime", "fps": 10}
    steps = client.disparity_sequence(*sides, **options)
    for number, (line, step) in enumerate(zip(done.stdout.splitlines(), steps, strict=True)):
        assert step.depth.nbytes > 2**20  # So it came in several parts.
        pattern = rf"step {number}: depth (\S+) m, free (\S+) m, then END_(\w+); tracks (.*)"
        depth, free, end, tracks = re.fullmatch(pattern, line).groups()
        ahead = abs(step.free_space.angles()).argmin()
        expected = step.depth[step.height // 2, step.width // 2], step.free_space.ranges[ahead]
        assert (float(depth), float(free)) == pytest.approx(expected, abs=0.0051)
        assert end == step.free_space.ends[ahead].upper()
        assert tracks == ",".join(str(thing.track_id) for thing in step.objects)

    (tmp_path / "left/frame10.png").unlink()
    (tmp_path / "left/frame10.png").write_text("no picture")
    failed = run()
    assert (failed.returncode, failed.stdout) == (1, done.stdout.splitlines(keepends=True)[0])
    assert failed.stderr.startswith("UNSUPPORTED_FORMAT: ")
