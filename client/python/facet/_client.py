"""The connection and its calls."""

import abc
import contextlib
import functools
import os
import re
import threading
import warnings
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, get_args

import grpc

from . import _api, _errors, _frames, _replies, _requests, _terms
from ._channels import Channels, is_loopback
from ._retry import retry
from ._sequence import Replies, Sequence
from ._types import (
    ArrayOrFile,
    File,
    ImageSource,
    InputWarning,
    LengthUnit,
    OnProgress,
    OptionValue,
    Raster,
    Result,
    ServerInfo,
    Times,
)

if TYPE_CHECKING:
    from typing_extensions import Self

_ALL_RASTERS: tuple[Raster, ...] = get_args(Raster)

_CHANNEL_OPTIONS = (
    # gRPC would otherwise send even calls to 127.0.0.1 through $http_proxy.
    ("grpc.enable_http_proxy", 0),
    # A name with several addresses is several replicas.
    ("grpc.lb_policy_name", "round_robin"),
    # A new channel would otherwise share the failed connections of the one that it replaces.
    ("grpc.use_local_subchannel_pool", 1),
    # gRPC's own silent retry can hang a stream whose server has gone, even past its deadline.
    ("grpc.enable_retries", 0),
    # A replica that is back soon gets calls again.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # A queued call is silent, and so is a server that has vanished.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.http2.max_pings_without_data", 0),
)

# Set once this process has made a channel, and so has gRPC's threads.
GRPC_STARTED = threading.Event()


def _before_a_channel() -> None:
    # In Debian's release of gRPC, an idle poller otherwise makes every later fork wait for ever.
    if grpc.__version__.startswith("1.51."):
        os.environ.setdefault("GRPC_EXPERIMENTS", "-posix_event_engine_enable_polling")
    GRPC_STARTED.set()


class Calls(abc.ABC):
    """The solves, whichever server their streams go to."""

    def __init__(self, max_attempts: int) -> None:
        self._max_attempts = max_attempts
        self._closed = threading.Event()

    def disparity(
        self,
        left: ImageSource,
        right: ImageSource | None = None,
        *,
        side_by_side: bool = False,
        calibration: _terms.Calibration | None = None,
        calibration_unit: LengthUnit | None = None,
        calibration_cameras: tuple[int, int] | None = None,
        bgr: bool = False,
        mask: ImageSource | None = None,
        initial: ArrayOrFile | None = None,
        initial_scale: float | None = None,
        initial_confidence: ArrayOrFile | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: OnProgress = None,
        **options: OptionValue | None,
    ) -> Result:
        """Partitions the disparity d of a rectified pair: left(x, y) shows right(x - d, y).

        Args:
            left: An image file's path or content, a PIL image, or an array: (height, width) of
                uint8, uint16 or floats from 0 to 1, or (height, width, 3 or 4) of uint8.
            right: Another of the same size.
            side_by_side: `left` holds both views, the left one on the left, and `right` is None.
            calibration: The camera's numbers, its one or two files, a dict of OpenCV's K1, D1, K2,
                D2, R and T, or two of ROS's CameraInfo. With it, the result has depth and planes.
            calibration_unit: That of its lengths, in place of its format's. OpenCV's has none.
            calibration_cameras: The numbers of the left and the right one, if it has more.
            bgr: Colour arrays have blue first, as in OpenCV.
            mask: False or black where pixels of `left` are to be left out, as transparent ones
                are. They get the label -1, and NaN in the field.
            initial: Another method's field, in place of facet's own matching. NaN is unknown.
            initial_scale: What its values were multiplied by, such as 16 for OpenCV's SGBM.
            initial_confidence: The chance that each of its values is right: floats from 0 to 1,
                bools, uint8 over 255, or such a file. A value with none is unknown.
            rasters: Those to send. The others are empty in the result.
            threads: Lowers the server's own limit for this call.
            max_pixels: Likewise.
            timeout: In seconds, for the whole call with its queueing and retries.
            on_progress: Runs on the calling thread. If it raises, the solve is cancelled.
            **options: The fields of facet.v1.Options, such as preset="fast", regions=16 or
                lambda_=2.0. None leaves the default.

        Raises:
            Error: The subclass says whether to try again, and its `reason` what went wrong.
        """
        request = _api.DisparityRequest(
            left=_requests.image("left", left, bgr),
            right=None if side_by_side and right is None else _requests.image("right", right, bgr),
            side_by_side=side_by_side,
            calibration=_terms.calibration(calibration, calibration_unit, calibration_cameras),
            mask=_requests.mask(mask),
            initial_scale=initial_scale,
            options=_terms.encode_options(options),
            initial=_requests.initial(initial),
            initial_confidence=_requests.chances(initial_confidence),
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
        )
        return self._solve("Disparity", request, timeout, on_progress)

    def flow(
        self,
        frame1: ImageSource,
        frame2: ImageSource,
        *,
        bgr: bool = False,
        mask: ImageSource | None = None,
        initial: ArrayOrFile | None = None,
        initial_scale: float | None = None,
        initial_confidence: ArrayOrFile | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: OnProgress = None,
        **options: OptionValue | None,
    ) -> Result:
        """Partitions the flow (u, v) between two frames: frame1(x, y) shows frame2(x + u, y + v).

        The other arguments and the errors are those of `disparity`.
        """
        request = _api.FlowRequest(
            frame1=_requests.image("frame1", frame1, bgr),
            frame2=_requests.image("frame2", frame2, bgr),
            mask=_requests.mask(mask),
            options=_terms.encode_options(options),
            initial=_requests.initial(initial),
            initial_confidence=_requests.chances(initial_confidence),
            initial_scale=initial_scale,
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
        )
        return self._solve("Flow", request, timeout, on_progress)

    def flow_sequence(
        self,
        frames: Iterable[ImageSource],
        *,
        times: Times | None = None,
        bgr: bool = False,
        mask: ImageSource | None = None,
        initial: Iterable[ArrayOrFile] | None = None,
        initial_scale: float | None = None,
        initial_confidence: Iterable[ArrayOrFile] | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: OnProgress = None,
        **options: OptionValue | None,
    ) -> Generator[Result, None, None]:
        """Yields the flow from each frame to the next, in regions that carry a `track_id`.

        A frame is taken from `frames`, on the calling thread, only when the step that needs it is
        asked for. Closing the generator ends the call. If the server is lost or drains, another
        attempt goes on from the last step. The next step then has the warning STREAM_RESUMED, and
        its tracks have new ids.

        `times` has one for each frame, and is read in step with them: seconds, datetimes, or dates
        and times as text. It may also be a file with one on each line. Without it and `fps`, paths
        whose names are times give those. A step's `time` is that of its first frame.

        `initial` and `initial_confidence` have one for each step, and are read in step too.

        `mask` holds for every frame, and `timeout` for the whole clip. The other arguments and the
        errors are those of `disparity`.
        """
        mask_message = _requests.mask(mask)
        terms = _api.FlowSequenceRequest(
            options=_terms.encode_options(options),
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
        )
        timed = _frames.timed(zip(_frames.many("frames", frames)), frames, times, terms.options.rig)
        fields = _requests.fields(initial, initial_scale, initial_confidence)
        requests = (
            _api.FlowSequenceRequest(
                frame=_requests.image(f"frame {number}", frame, bgr),
                mask=mask_message,
                time=time,
                **(next(fields) if number else {}),
            )
            for number, ((frame,), time) in enumerate(timed)
        )
        stream = functools.partial(self._stream, "FlowSequence")
        call = Sequence(stream, self._retry, terms, on_progress, frames_in_step=2)
        return call.steps(requests, timeout)

    def disparity_sequence(
        self,
        left: Iterable[ImageSource] | Iterable[tuple[ImageSource, ImageSource]],
        right: Iterable[ImageSource] | None = None,
        *,
        times: Times | None = None,
        side_by_side: bool = False,
        calibration: _terms.Calibration | None = None,
        calibration_unit: LengthUnit | None = None,
        calibration_cameras: tuple[int, int] | None = None,
        bgr: bool = False,
        mask: ImageSource | None = None,
        initial: Iterable[ArrayOrFile] | None = None,
        initial_scale: float | None = None,
        initial_confidence: Iterable[ArrayOrFile] | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: OnProgress = None,
        **options: OptionValue | None,
    ) -> Generator[Result, None, None]:
        """Yields each frame's disparity, with tracks, and with a calibration also with motions.

        Give the left and the right views as two iterables of one length. Or give one, of (left,
        right) pairs, or with `side_by_side` of images that hold both. The rest is as in
        `flow_sequence` and `disparity`.
        """
        mask_message = _requests.mask(mask)
        terms = _api.DisparitySequenceRequest(
            options=_terms.encode_options(options),
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
            calibration=_terms.calibration(calibration, calibration_unit, calibration_cameras),
            side_by_side=side_by_side,
        )
        skipped: list[InputWarning] = []
        timed = _frames.timed(_frames.views(left, right, skipped), left, times, terms.options.rig)
        fields = _requests.fields(initial, initial_scale, initial_confidence)
        requests = (
            _api.DisparitySequenceRequest(
                left=_requests.image(f"left of frame {number}", first, bgr),
                right=None
                if side_by_side and second is None
                else _requests.image(f"right of frame {number}", second, bgr),
                mask=mask_message,
                time=time,
                **next(fields),
            )
            for number, ((first, second), time) in enumerate(timed)
        )
        stream = functools.partial(self._stream, "DisparitySequence")
        return Sequence(stream, self._retry, terms, on_progress).steps(requests, timeout, skipped)

    def _retry(self, attempt: Callable[[float | None], Result], timeout: float | None) -> Result:
        return retry(attempt, self._max_attempts, timeout, self._closed)

    def _solve(
        self, name: str, request: _api.Message, timeout: float | None, on_progress: OnProgress
    ) -> Result:
        payload = _requests.serialize(request)
        reader = _replies.Reader(on_progress)

        def attempt(seconds: float | None) -> Result:
            with contextlib.closing(self._stream(name, iter([payload]), seconds, 0)) as replies:
                return reader.read(replies, to_end=True)

        result = self._retry(attempt, timeout)
        for warning in result.summary.warnings:
            warnings.warn(warning, stacklevel=3)
        return result

    @abc.abstractmethod
    def _stream(
        self, name: str, payloads: Iterator[bytes], timeout: float | None, first_frame: int
    ) -> Replies:
        """One attempt's replies. Closing it, as Ctrl-C does, stops the server's work."""


class Client(Calls):
    """A connection to the facet-server at HOST:PORT, which the first call makes. Thread-safe.

    Args:
        tls: Use TLS. Any of the next three, each a PEM file's path or content, implies it.
        tls_ca: The authority behind the server's certificate, in place of gRPC's default ones.
        tls_cert: The client's certificate chain, if the server asks for one.
        tls_key: Its private key.
        token: A bearer token. It needs TLS, unless the address is loopback or a Unix socket.
        insecure: Send the token without TLS all the same. Anyone on the way can read it.
        max_attempts: How often a solve tries a server that is full or unavailable.
    """

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        tls: bool = False,
        tls_ca: File | None = None,
        tls_cert: File | None = None,
        tls_key: File | None = None,
        token: str | None = None,
        insecure: bool = False,
        max_attempts: int = 5,
    ) -> None:
        if max_attempts < 1:
            raise ValueError("`max_attempts` must be at least 1")
        if (tls_cert is None) != (tls_key is None):
            raise ValueError("`tls_cert` and `tls_key` go together")
        # gRPC's own complaint would quote the token.
        if token and not re.fullmatch("[!-~]+", token):
            raise ValueError("`token` must be printable ASCII, without spaces or line ends")
        pems = [None if f is None else _requests.read(f) for f in (tls_ca, tls_key, tls_cert)]
        tls = tls or any(pem is not None for pem in pems)
        if token and not (tls or insecure or is_loopback(address)):
            raise _errors.InvalidArgument(
                f"anyone on the way to {address} could read the token; connect with `tls=True`, "
                "or allow plain text with `insecure=True`",
                "TOKEN_WITHOUT_TLS",
            )

        def dial() -> grpc.Channel:
            if not tls:
                return grpc.insecure_channel(address, _CHANNEL_OPTIONS)
            credentials = grpc.ssl_channel_credentials(*pems)
            return grpc.secure_channel(address, credentials, _CHANNEL_OPTIONS)

        super().__init__(max_attempts)
        _before_a_channel()
        self._channels = Channels(dial)
        self._metadata = [("authorization", f"Bearer {token}")] if token else []

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the connection. Calls on other threads, and later ones, raise Cancelled."""
        self._closed.set()
        self._channels.close()

    def server_info(self, *, timeout: float | None = None) -> ServerInfo:
        """The server's version and limits. It never waits in the queue, and is tried once."""
        with self._channels.borrow() as channel:
            method = channel.unary_unary(f"/{_api.SERVICE}/GetServerInfo")
            reply = method(b"", timeout=timeout, metadata=self._metadata)
        return _replies.server_info(_api.GetServerInfoResponse.FromString(reply))

    def _stream(
        self, name: str, payloads: Iterator[bytes], timeout: float | None, first_frame: int
    ) -> Replies:
        with self._channels.borrow() as channel:
            method = channel.stream_stream(f"/{_api.SERVICE}/{name}")
            metadata = [*self._metadata, ("x-first-frame", str(first_frame))]
            call = method(payloads, timeout=timeout, metadata=metadata)
            try:
                yield from map(getattr(_api, f"{name}Response").FromString, call)
            finally:
                call.cancel()
