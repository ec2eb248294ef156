"""The built programs, run in a copy of inputs/ and stored/. ../python/run.sh starts the tests."""

import contextlib
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest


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
def serve():
    """A context manager that runs such a line for a server, and gives its address."""

    @contextlib.contextmanager
    def run(line="facet-server --listen 127.0.0.1:0"):
        log = Path("server.log")
        log.touch()
        with subprocess.Popen(f"exec env {line} >{log} 2>&1", shell=True) as server:
            try:
                while not (found := re.search(r'listening on ([\d.:]+)[" ,]', log.read_text())):
                    assert server.poll() is None, log.read_text()
                    time.sleep(0.01)
                yield found[1]
            finally:
                server.terminate()
        assert server.returncode == 0, log.read_text()

    return run
