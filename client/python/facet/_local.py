"""The calls that need no Client: they go to a private server, which the first of them starts."""

import atexit
import contextlib
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from ._client import GRPC_STARTED, Calls, Client
from ._errors import Cancelled, Error, Unavailable
from ._sequence import Replies

_VARIABLE = "FACET_SERVER_PROGRAM"


def _find_program() -> str:
    if named := os.environ.get(_VARIABLE):
        return named
    # The package is installed as PREFIX/lib/PYTHON/PACKAGES/facet.
    beside = [str(lib.parent / "bin") for lib in Path(__file__).parents[3:4] if lib.name == "lib"]
    program = shutil.which("facet-server", path=os.pathsep.join(beside + os.get_exec_path()))
    if program is None:
        raise _not_started("it is neither beside this package nor on PATH")
    return program


def _not_started(cause: str) -> Error:
    return Error(
        f"cannot start facet-server: {cause}. Install facet's Debian package, or build the version "
        f"that this package has and give the program's path in {_VARIABLE}. To call a server in a "
        'container or on another machine, use facet.Client("HOST:PORT")',
        "SERVER_NOT_STARTED",
    )


class _ServerProcess:
    """Listens on a socket in a folder that only the user can enter.

    The server ends and removes the folder when its standard input closes, which the kernel sees to
    however this process ends. If the server is the first to go, a thread here removes the folder.
    """

    def __init__(self) -> None:
        program = _find_program()
        with contextlib.ExitStack() as undo:
            folder = Path(tempfile.mkdtemp(prefix="facet-"))
            undo.callback(shutil.rmtree, folder, ignore_errors=True)
            # Named anew each time, since gRPC remembers the addresses that have failed.
            socket = folder / f"{folder.name}.sock"
            self._process = undo.enter_context(_spawn(program, socket))
            undo.callback(self._process.kill)
            self._await_listening(program)

            # A socket's address has room for only 107 bytes, which the folder's path may exceed.
            handle = os.open(folder, os.O_PATH)
            undo.callback(os.close, handle)
            self.client = undo.enter_context(Client(f"unix:/proc/self/fd/{handle}/{socket.name}"))
            threading.Thread(target=self._clear_up_after, args=[folder], daemon=True).start()
            self._undo = undo.pop_all()

    def stop(self) -> int:
        """Returns the exit status, which is the server's own if it had already ended."""
        self._undo.close()
        return self._process.wait()

    def disown(self) -> None:
        """After a fork, leaves it to the parent alone to keep the server alive."""
        assert self._process.stdin
        self._process.stdin.close()

    def _await_listening(self, program: str) -> None:
        assert self._process.stderr
        said = []
        with self._process.stderr as log:  # The server carries on without a reader.
            for line in log:
                if b" listening on " in line:
                    return
                said.append(line.decode(errors="replace").strip())
        raise _not_started(f"{program} ended with status {self._process.wait()}, and said {said}")

    def _clear_up_after(self, folder: Path) -> None:
        self._process.wait()
        shutil.rmtree(folder, ignore_errors=True)


def _spawn(program: str, socket: Path) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [program, "--private", socket],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            # Settings that are meant for a public server could open a port, or ask for a token.
            env={name: text for name, text in os.environ.items() if not name.startswith("FACET_")},
            start_new_session=True,  # Ctrl-C goes to a whole process group.
        )
    except OSError as error:
        raise _not_started(str(error)) from None


class _LocalCalls(Calls):
    def __init__(self) -> None:
        super().__init__(max_attempts=2)  # The first may find that the server has died.
        self._lock = threading.RLock()
        self._server: _ServerProcess | None = None
        # A fork's child holds these for good: freeing one would cancel the parent's call.
        self._streams: set[Replies] = set()
        self._forked = False
        atexit.register(self._stop_at_exit)
        os.register_at_fork(
            before=self._lock.acquire,
            after_in_parent=self._lock.release,
            after_in_child=self._leave_to_parent,
        )

    def __reduce__(self) -> str:
        """Lets a process pool send the bound methods to its workers."""
        return "LOCAL"

    def _stream(
        self, name: str, payloads: Iterator[bytes], timeout: float | None, first_frame: int
    ) -> Replies:
        self._refuse_if_forked()
        with self._lock:
            server = self._server = self._server or _ServerProcess()
            replies = server.client._stream(name, payloads, timeout, first_frame)
            self._streams.add(replies)
        try:
            for reply in replies:
                yield reply
                self._refuse_if_forked()
        except (Unavailable, Cancelled):  # The second, if another call has noticed first.
            raise Unavailable(
                f"facet-server has ended with status {self._stop(server)}, where -9 often means "
                "that memory ran out; the next call starts another"
            ) from None
        finally:
            if not self._forked:
                self._streams.remove(replies)
                replies.close()

    def _stop(self, server: _ServerProcess) -> int:
        with self._lock:
            if self._server is server:
                self._server = None
            return server.stop()

    def _stop_at_exit(self) -> None:
        if self._server and not self._forked:
            self._stop(self._server)

    def _leave_to_parent(self) -> None:
        self._forked = GRPC_STARTED.is_set()
        if self._server:
            self._server.disown()
        self._lock.release()

    def _refuse_if_forked(self) -> None:
        if self._forked:
            raise Error(
                "this process was forked from one that had used facet, and gRPC does not survive "
                'that; fork before the first call, or use multiprocessing.get_context("spawn")',
                "PROCESS_FORKED",
            )


LOCAL = _LocalCalls()
