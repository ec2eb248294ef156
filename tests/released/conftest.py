"""The built programs, run in a copy of inputs/ and stored/. ../python/run.sh starts the tests."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from PIL import Image


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    for name in ("inputs", "stored"):
        shutil.copytree(Path(__file__).parent / name, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.environ["FACET_BIN_DIR"], prepend=os.pathsep)


@pytest.fixture
def sh():
    """Runs a line of a user's script, checks its exit status, and gives its standard output."""

    def run(line, status=0):
        # With exec, the timeout ends the program and not only its shell.
        done = subprocess.run(
            f"exec env {line}", shell=True, capture_output=True, text=True, timeout=60, check=False
        )
        assert done.returncode == status, f"{line}\n{done.stderr}"
        return done.stdout

    return run


@pytest.fixture
def moving_scene(sh):
    """Writes scene/, a stereo clip in which the camera pans over things on a floor, and demo/.

    Gives the numbers of its camera.
    """
    sh("facet demo -o demo")
    for side in ("left", "right"):
        Path("scene", side).mkdir(parents=True)
        view = Image.open(f"demo/objects/{side}.png")
        for frame in (0, 1):
            view.crop((frame, 0, view.width - 1 + frame, view.height)).save(
                f"scene/{side}/{frame}.png"
            )
    camera = json.loads(Path("demo/objects/regions.json").read_text())["camera"]
    return [camera[key] for key in ("fx", "fy", "cx", "cy", "baseline")]


@pytest.fixture
def serve():
    """A context manager that runs such a line for a server, and gives its address."""

    @contextlib.contextmanager
    def run(line="facet-server --listen 127.0.0.1:0"):
        log = Path("server.log")
        log.touch()
        with subprocess.Popen(f"exec env {line} >{log} 2>&1", shell=True) as server:
            try:
                deadline = time.monotonic() + 60
                while not (found := re.search(r'listening on ([\d.:]+)[" ,]', log.read_text())):
                    assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                    time.sleep(0.01)
                yield found[1]
            finally:
                server.terminate()
        assert server.returncode == 0, log.read_text()

    return run
