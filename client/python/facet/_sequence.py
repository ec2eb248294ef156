"""A sequence call: a frame out and a step back, in turn, over as many streams as it takes."""

import contextlib
import dataclasses
import itertools
import queue
import time
import warnings
from collections.abc import Callable, Collection, Generator, Iterator
from typing import TypeAlias

from . import _api, _errors, _replies, _requests
from ._types import InputWarning, OnProgress, Result

Replies: TypeAlias = Generator[_api.Message, None, None]

_RESUMED = (
    "the server was lost or shut down, and the clip went on in a new call; no step is missing, "
    "but all tracks start anew here"
)


def _with_warnings(step: Result, more: Collection[InputWarning]) -> Result:
    summary = dataclasses.replace(step.summary, warnings=(*step.summary.warnings, *more))
    return dataclasses.replace(step, summary=summary)


class _TrackIds:
    """Each stream counts its tracks from the start, so a later one's are moved past all before."""

    def __init__(self) -> None:
        self._next_region = self._last_object = 0  # Regions count from 0, and objects from 1.
        self._region_shift = self._object_shift = 0

    def resume(self, step: Result) -> Result:
        self._region_shift, self._object_shift = self._next_region, self._last_object
        return _with_warnings(step, [InputWarning("STREAM_RESUMED", _RESUMED)])

    def shift(self, step: Result) -> Result:
        if self._region_shift or self._object_shift:
            regions = (
                dataclasses.replace(r, track_id=(r.track_id or 0) + self._region_shift)
                for r in step.regions
            )
            objects = (
                dataclasses.replace(o, track_id=(o.track_id or 0) + self._object_shift)
                for o in step.objects
            )
            step = dataclasses.replace(step, regions=tuple(regions), objects=tuple(objects))
        self._next_region = max([self._next_region, *((r.track_id or 0) + 1 for r in step.regions)])
        self._last_object = max([self._last_object, *(o.track_id or 0 for o in step.objects)])
        return step


@dataclasses.dataclass
class Sequence:
    # One stream, with its timeout and the number in the clip of its first frame.
    open: Callable[[Iterator[bytes], float | None, int], Replies]
    retry: Callable[[Callable[[float | None], Result], float | None], Result]
    terms: _api.Message  # What only a stream's first request has. Protobuf merges what is joined.
    on_progress: OnProgress
    frames_in_step: int = 1

    def steps(
        self,
        requests: Iterator[_api.Message],
        timeout: float | None,
        first_warnings: Collection[InputWarning] = (),
    ) -> Generator[Result, None, None]:
        frames = map(_requests.serialize, requests)
        deadline = None if timeout is None else time.monotonic() + timeout
        # The newest frame and the one before, which is all that another stream needs to go on.
        self._frames = list(itertools.islice(frames, self.frames_in_step))
        self._oldest = 0  # The number in the clip of the first of those.
        self._streams = 0
        self._open = False
        ids = _TrackIds()
        with contextlib.ExitStack() as self._call:
            while True:
                streams = self._streams
                self._reader = _replies.Reader(self.on_progress)
                step = self.retry(self._attempt, deadline and deadline - time.monotonic())
                if streams == 0:
                    step = _with_warnings(step, first_warnings)
                elif streams < self._streams:
                    step = ids.resume(step)
                for warning in step.summary.warnings:
                    warnings.warn(warning, stacklevel=2)
                yield ids.shift(step)
                if (frame := next(frames, None)) is None:
                    break
                self._oldest += len(self._frames) - 1
                self._frames = [self._frames[-1], frame]
            self._outbox.put(None)
            # Every step has been delivered, so it no longer matters how the call ends.
            with contextlib.suppress(_errors.Error):
                next(self._replies, None)

    def _attempt(self, seconds: float | None) -> Result:
        if self._open:
            self._outbox.put(self._frames[-1])
        else:
            self._start(seconds)
            for _ in range(len(self._frames) - self.frames_in_step):
                self._reader.read(self._replies, to_end=False)  # The caller has this step.
        self._open = False
        step = self._reader.read(self._replies, to_end=False)
        self._open = True
        return step

    def _start(self, seconds: float | None) -> None:
        self._call.close()  # That of the attempt before.
        self._streams += 1
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()  # None ends it.
        for index, frame in enumerate(self._frames):
            self._outbox.put(frame if index else _requests.serialize(self.terms) + frame)
        if len(self._frames) < self.frames_in_step:
            self._outbox.put(None)
        self._replies: Replies = self.open(iter(self._outbox.get, None), seconds, self._oldest)
        self._call.callback(self._outbox.put, None)  # Frees the thread on which gRPC waits.
        self._call.callback(self._replies.close)
