"""The real programs, and the scenes of `facet demo`. run.sh sets the environment."""

import contextlib
import os
import re
import subprocess
import time
from pathlib import Path

import pytest

import facet

BIN = Path(os.environ["FACET_BIN_DIR"])
PATIENCE = 120  # In seconds. Only what hangs takes this long.


def give_up(reason):
    """Skips, but not in CI."""
    if "FACET_REQUIRE_DATA" in os.environ:
        pytest.fail(reason)
    pytest.skip(reason, allow_module_level=True)


def eventually(condition):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


@pytest.fixture(scope="session")
def command():
    def run(*args):
        subprocess.run([BIN / "facet", *args], check=True, timeout=PATIENCE)

    return run


@pytest.fixture(scope="session")
def demo(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("demo")
    command("demo", "-o", folder)
    return folder


@pytest.fixture(scope="session")
def pair(demo):
    return demo / "disparity/left.png", demo / "disparity/right.png"


@pytest.fixture(scope="session")
def serve(tmp_path_factory):
    """A context manager that runs a facet-server with these flags, and gives its address."""

    @contextlib.contextmanager
    def run(*flags, log=None):
        log = log or tmp_path_factory.mktemp("server") / "log"
        args = [BIN / "facet-server", "--threads", "2", *flags]
        args += [] if "--listen" in flags else ["--listen", "127.0.0.1:0"]
        with log.open("w") as out, subprocess.Popen(args, stdout=out, stderr=out) as server:
            try:
                eventually(lambda: "listening on" in log.read_text() or server.poll() is not None)
                found = re.search(r'listening on ([\d.:]+)[" ,]', log.read_text())
                assert found, log.read_text()
                yield found[1]
            finally:
                server.terminate()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    server.wait(PATIENCE)
                server.kill()
        assert server.returncode == 0, log.read_text()

    return run


@pytest.fixture(scope="session")
def address(serve):
    with serve() as address:
        yield address


@pytest.fixture
def client(address):
    with facet.Client(address) as client:
        yield client


@pytest.fixture(scope="session")
def data():
    default = Path(__file__).parents[3] / "shared/data"
    folder = Path(os.environ.get("FACET_DATA_DIR") or default).resolve()
    if not folder.is_dir():
        give_up(f"{folder} is missing; set FACET_DATA_DIR")
    return folder
