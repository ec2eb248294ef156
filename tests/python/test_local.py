"""The functions that start a server of their own, each case in a program of its own."""

import contextlib
import inspect
import os
import shutil
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from conftest import eventually

import facet

PRELUDE = """
import os, signal, sys, threading, time
from pathlib import Path
import numpy as np, pytest, facet

noise = np.random.default_rng(1).integers(0, 256, (48, 80), np.uint8)
frames = [noise[:, 2 * t : 64 + 2 * t] for t in range(4)]

def check(result):
    assert abs(np.median(result.field[..., 0]) + 2) < 0.2

def solve():
    check(facet.flow(*frames[:2], preset="fast"))

def pause():
    print("paused", flush=True)
    sys.stdin.readline()
"""


class Programs:
    """Runs Python with a temporary folder of its own, too long for a socket's address."""

    def __init__(self, root):
        self.folder = root / ("a long name, 100% of it? " * 5)
        self.folder.mkdir()

    @contextlib.contextmanager
    def start(self, code, **variables):
        with subprocess.Popen(
            [sys.executable, "-c", PRELUDE + textwrap.dedent(code)],
            env=os.environ | {"TMPDIR": str(self.folder)} | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        ) as program:
            try:
                yield program
            finally:
                program.kill()

    def run(self, code, **variables):
        with self.start(code, **variables) as program:
            finish(program)

    def servers(self):
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if bytes(self.folder) in (process / "cmdline").read_bytes():
                    found.append(int(process.name))
        return found

    def left_nothing(self):
        return not self.servers() and not any(self.folder.iterdir())


def await_pause(program):
    assert program.stdout.readline() == b"paused\n"


def finish(program):
    program.communicate(timeout=60)
    assert program.returncode == 0


@pytest.fixture
def programs(tmp_path):
    programs = Programs(tmp_path)
    yield programs
    eventually(programs.left_nothing)


@pytest.mark.parametrize("name", ["disparity", "flow", "flow_sequence"])
def test_signatures_are_the_clients(client, name):
    assert inspect.signature(getattr(facet, name)) == inspect.signature(getattr(client, name))


def test_threads_share_one_private_server_that_starts_on_first_use(programs):
    code = """
        from concurrent.futures import ThreadPoolExecutor
        pause()
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: solve(), range(4)))
        pause()
        solve()  # The thread that started the server has ended.
    """
    public = {"FACET_METRICS_LISTEN": "127.0.0.1:0", "FACET_TOKEN_FILE": "missing"}
    with programs.start(code, **public) as program:
        await_pause(program)
        assert programs.left_nothing()
        os.write(program.stdin.fileno(), b"\n")
        await_pause(program)
        [server], [folder] = programs.servers(), programs.folder.iterdir()
        assert folder.stat().st_mode & 0o777 == 0o700
        files = {os.readlink(file) for file in Path(f"/proc/{server}/fd").iterdir()}
        sockets = {file[len("socket:[") : -1] for file in files if file.startswith("socket:")}
        assert sockets and sockets <= set(Path("/proc/net/unix").read_text().split())
        finish(program)
    assert programs.left_nothing()


def test_an_exception_leaves_nothing(programs):
    with programs.start("steps = facet.flow_sequence(frames); next(steps); 1 / 0") as program:
        assert program.wait(60) == 1
    assert programs.left_nothing()


def test_a_killed_program_leaves_nothing_though_its_fork_lives_on(programs):
    code = """
        steps = facet.flow_sequence(frames)
        next(steps)
        if os.fork() == 0:
            pause()
            os._exit(0)
        os.wait()
    """
    with programs.start(code) as program:
        await_pause(program)
        assert programs.servers()
        program.kill()
        eventually(programs.left_nothing)


def test_ctrl_c_ends_the_call_but_not_the_server(programs):
    programs.run("""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        steps = facet.flow_sequence(frames)
        next(steps)
        with pytest.raises(KeyboardInterrupt):
            facet.flow(*frames[:2], on_progress=lambda _: os.killpg(0, signal.SIGINT))
        solve()
        check(next(steps))
    """)


def test_a_server_that_has_died_is_replaced(programs):
    code = """
        clips = [facet.flow_sequence(frames) for _ in range(2)]
        for steps in clips:
            next(steps)
        pause()
        solve()
        for steps in clips:
            assert [warning.code for warning in next(steps).summary.warnings] == ["STREAM_RESUMED"]
        solve()
    """
    with programs.start(code) as program:
        await_pause(program)
        [server] = programs.servers()
        os.kill(server, signal.SIGKILL)
        eventually(programs.left_nothing)
        finish(program)


def test_many_sequences_may_wait_without_a_limit(programs):
    programs.run("""
        clips = [facet.flow_sequence(frames, preset="fast") for _ in range(os.cpu_count() + 20)]
        for _ in range(2):
            for steps in clips:
                check(next(steps))
            solve()
        channel = facet._LOCAL._server.client._channels._current
        ask = channel.unary_unary(f"/{facet._api.SERVICE}/GetServerInfo")
        assert facet._api.GetServerInfoResponse.FromString(ask(b"")).limits.idle_seconds > 1e9
    """)


def test_a_fork_after_a_call_is_refused_and_leaves_the_parent_alone(programs):
    programs.run("""
        used, unused = facet.flow_sequence(frames), facet.flow_sequence(frames)
        next(used), next(unused)
        if os.fork() == 0:
            for call in (solve, used.__next__):
                with pytest.raises(facet.Error, match="spawn"):
                    call()
            sys.exit()
        assert os.wait()[1] == 0
        check(next(used)), check(next(unused))
    """)


@pytest.mark.parametrize(("method", "before"), [("fork", ""), ("spawn", "solve()")])
def test_a_pools_workers_solve_by_themselves(programs, method, before):
    programs.run(f"""
        import multiprocessing
        {before}
        with multiprocessing.get_context("{method}").Pool(1) as pool:
            check(pool.apply(facet.flow, frames[:2]))
        solve()
    """)


@pytest.mark.parametrize("place", ["beside", "path"])
def test_the_program_is_found(programs, tmp_path, place):
    packages = tmp_path / "lib/python3/dist-packages"
    shutil.copytree(Path(facet.__file__).parent, packages / "facet")
    (tmp_path / "bin").symlink_to(os.environ["FACET_BIN_DIR"])
    variables = {"PATH": "", "FACET_SERVER_PROGRAM": ""}
    variables |= {"beside": {"PYTHONPATH": str(packages)}, "path": {"PATH": f"{tmp_path}/bin"}}[
        place
    ]
    programs.run("solve()", **variables)


def test_a_program_that_does_not_start_is_explained(programs):
    code = """
        causes = {"": "nor on PATH", "/missing": "/missing", sys.executable: "option --private"}
        for os.environ["FACET_SERVER_PROGRAM"], cause in causes.items():
            with pytest.raises(facet.Error, match=f"{cause}.*Debian package.*facet.Client"):
                solve()
        os.environ["FACET_SERVER_PROGRAM"] = os.environ["FACET_BIN_DIR"] + "/facet-server"
        solve()
    """
    programs.run(code, PATH="")
