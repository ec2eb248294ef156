"""The calls that need no Client: they go to a private server, which the first of them starts."""

import atexit
import os
import threading
from collections.abc import Iterator
from typing import Any

from ._client import GRPC_STARTED, Calls
from ._errors import Cancelled, Error, Unavailable
from ._process import ServerProcess
from ._sequence import Replies


class _LocalCalls(Calls):
    def __init__(self) -> None:
        super().__init__(max_attempts=2)  # The first may find that the server has died.
        self._lock = threading.RLock()
        self._server: ServerProcess | None = None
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
        self,
        name: str,
        payloads: Iterator[bytes],
        response_class: Any,
        timeout: float | None,
        first_frame: int = 0,
    ) -> Replies:
        self._refuse_if_forked()
        with self._lock:
            server = self._server = self._server or ServerProcess()
            replies = server.client._stream(name, payloads, response_class, timeout, first_frame)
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

    def _stop(self, server: ServerProcess) -> int:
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
