"""The connection and its calls."""

import abc
import contextlib
import itertools
import os
import re
import threading
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, get_args

import grpc

from . import _api, _calibration, _errors, _options, _replies, _requests
from ._retry import retry
from ._sequence import Replies, Sequence
from ._types import (
    ArrayOrFile,
    File,
    ImageSource,
    LengthUnit,
    OptionValue,
    Progress,
    Raster,
    Result,
    ServerInfo,
)

if TYPE_CHECKING:
    from typing_extensions import Self

_ALL_RASTERS: tuple[Raster, ...] = get_args(Raster)

_CHANNEL_OPTIONS = (
    # gRPC would otherwise send even calls to 127.0.0.1 through $http_proxy.
    ("grpc.enable_http_proxy", 0),
    # A name with several addresses is several replicas.
    ("grpc.lb_policy_name", "round_robin"),
    # Reconnect about as soon as a call is tried again.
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


def _many(name: str, images: Iterable[Any]) -> Iterable[Any]:
    if isinstance(images, str | bytes | os.PathLike):
        raise _errors.InvalidArgument(
            f"`{name}` is one file; give a list or an iterator of images", "TOO_FEW_FRAMES"
        )
    return images


def _views(left: Iterable[Any], right: Iterable[Any] | None) -> Iterator[tuple[Any, Any]]:
    """Each frame's two views. The second is None where the first may hold both."""
    if right is None:
        for frame in left:
            is_pair = isinstance(frame, tuple | list) and len(frame) == 2
            yield (frame[0], frame[1]) if is_pair else (frame, None)
        return
    ended = object()
    for number, (first, second) in enumerate(itertools.zip_longest(left, right, fillvalue=ended)):
        if first is ended or second is ended:
            shorter, longer = ("left", "right") if first is ended else ("right", "left")
            raise _errors.InvalidArgument(
                f"`{shorter}` has {number} frames, but `{longer}` has more; give two of one length",
                "CLIP_LENGTH_MISMATCH",
            )
        yield first, second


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
        calibration: _calibration.Calibration | None = None,
        calibration_unit: LengthUnit | None = None,
        calibration_cameras: tuple[int, int] | None = None,
        bgr: bool = False,
        mask: ImageSource | None = None,
        initial: ArrayOrFile | None = None,
        initial_scale: float | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: Callable[[Progress], object] | None = None,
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
            calibration=_calibration.encode(calibration, calibration_unit, calibration_cameras),
            mask=_requests.mask(mask),
            initial_scale=initial_scale,
            options=_options.encode(options),
            initial=_requests.initial(initial),
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
        )
        return self._solve("Disparity", request, _api.DisparityResponse, timeout, on_progress)

    def flow(
        self,
        frame1: ImageSource,
        frame2: ImageSource,
        *,
        bgr: bool = False,
        mask: ImageSource | None = None,
        initial: ArrayOrFile | None = None,
        initial_scale: float | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        **options: OptionValue | None,
    ) -> Result:
        """Partitions the flow (u, v) between two frames: frame1(x, y) shows frame2(x + u, y + v).

        The other arguments and the errors are those of `disparity`.
        """
        request = _api.FlowRequest(
            frame1=_requests.image("frame1", frame1, bgr),
            frame2=_requests.image("frame2", frame2, bgr),
            mask=_requests.mask(mask),
            options=_options.encode(options),
            initial=_requests.initial(initial),
            initial_scale=initial_scale,
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
        )
        return self._solve("Flow", request, _api.FlowResponse, timeout, on_progress)

    def flow_sequence(
        self,
        frames: Iterable[ImageSource],
        *,
        bgr: bool = False,
        mask: ImageSource | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        **options: OptionValue | None,
    ) -> Generator[Result, None, None]:
        """Yields the flow from each frame to the next, in regions that carry a `track_id`.

        A frame is taken from `frames`, on the calling thread, only when the step that needs it is
        asked for. Closing the generator ends the call. If the server is lost or drains, another
        attempt goes on from the last step. The next step then has the warning STREAM_RESUMED, and
        its tracks have new ids.

        `mask` holds for every frame, and `timeout` for the whole clip. The other arguments and the
        errors are those of `disparity`.
        """
        mask_message = _requests.mask(mask)
        terms = _api.FlowSequenceRequest(
            options=_options.encode(options),
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
        )
        requests = (
            _api.FlowSequenceRequest(
                frame=_requests.image(f"frame {number}", frame, bgr), mask=mask_message
            )
            for number, frame in enumerate(_many("frames", frames))
        )
        return self._steps("FlowSequence", terms, requests, timeout, on_progress)

    def disparity_sequence(
        self,
        left: Iterable[ImageSource] | Iterable[tuple[ImageSource, ImageSource]],
        right: Iterable[ImageSource] | None = None,
        *,
        side_by_side: bool = False,
        calibration: _calibration.Calibration | None = None,
        calibration_unit: LengthUnit | None = None,
        calibration_cameras: tuple[int, int] | None = None,
        bgr: bool = False,
        mask: ImageSource | None = None,
        rasters: Collection[Raster] = _ALL_RASTERS,
        threads: int | None = None,
        max_pixels: int | None = None,
        timeout: float | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        **options: OptionValue | None,
    ) -> Generator[Result, None, None]:
        """Yields each frame's disparity, with tracks, and with a calibration also with motions.

        Give the left and the right views as two iterables of one length. Or give one, of (left,
        right) pairs, or with `side_by_side` of images that hold both. The rest is as in
        `flow_sequence` and `disparity`.
        """
        mask_message = _requests.mask(mask)
        terms = _api.DisparitySequenceRequest(
            options=_options.encode(options),
            rasters=_requests.rasters(rasters),
            limits={"threads": threads, "max_pixels": max_pixels},
            calibration=_calibration.encode(calibration, calibration_unit, calibration_cameras),
            side_by_side=side_by_side,
        )
        requests = (
            _api.DisparitySequenceRequest(
                left=_requests.image(f"left of frame {number}", first, bgr),
                right=None
                if side_by_side and second is None
                else _requests.image(f"right of frame {number}", second, bgr),
                mask=mask_message,
            )
            for number, (first, second) in enumerate(
                _views(_many("left", left), None if right is None else _many("right", right))
            )
        )
        return self._steps("DisparitySequence", terms, requests, timeout, on_progress)

    def _solve(
        self,
        name: str,
        request: _api.Message,
        response_class: Any,
        timeout: float | None,
        on_progress: Callable[[Progress], object] | None,
    ) -> Result:
        payload = _requests.serialize(request)
        reader = _replies.Reader(on_progress)

        def attempt(seconds: float | None) -> Result:
            replies = self._stream(name, iter([payload]), response_class, seconds)
            with contextlib.closing(replies):
                return reader.read(replies, to_end=True)

        return retry(attempt, self._max_attempts, timeout, self._closed)

    def _steps(
        self,
        name: str,
        terms: _api.Message,
        requests: Iterator[_api.Message],
        timeout: float | None,
        on_progress: Callable[[Progress], object] | None,
    ) -> Generator[Result, None, None]:
        response_class = getattr(_api, f"{name}Response")
        return Sequence(
            open=lambda payloads, seconds: self._stream(name, payloads, response_class, seconds),
            retry=lambda attempt, seconds: retry(
                attempt, self._max_attempts, seconds, self._closed
            ),
            terms=_requests.serialize(terms),
            frames_in_step=2 if name == "FlowSequence" else 1,
            on_progress=on_progress,
        ).steps(map(_requests.serialize, requests), timeout)

    @abc.abstractmethod
    def _stream(
        self, name: str, payloads: Iterator[bytes], response_class: Any, timeout: float | None
    ) -> Replies:
        """One attempt's replies. Closing it, as Ctrl-C does, stops the server's work."""


class Client(Calls):
    """A connection to the facet-server at HOST:PORT, which the first call makes. Thread-safe.

    Args:
        tls: Use TLS. Any of the next three, each a PEM file's path or content, implies it.
        tls_ca: The authority behind the server's certificate, in place of gRPC's default ones.
        tls_cert: The client's certificate chain, if the server asks for one.
        tls_key: Its private key.
        token: A bearer token. Without TLS, anyone on the path can read it.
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
        super().__init__(max_attempts)
        _before_a_channel()
        if tls or any(pem is not None for pem in pems):
            credentials = grpc.ssl_channel_credentials(*pems)
            self._channel = grpc.secure_channel(address, credentials, _CHANNEL_OPTIONS)
        else:
            self._channel = grpc.insecure_channel(address, _CHANNEL_OPTIONS)
        self._metadata = [("authorization", f"Bearer {token}")] if token else []

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the connection. Calls on other threads, and later ones, raise Cancelled."""
        self._closed.set()
        self._channel.close()

    def server_info(self, *, timeout: float | None = None) -> ServerInfo:
        """The server's version and limits. It never waits in the queue, and is tried once."""
        with self._own_errors():
            method = self._channel.unary_unary(f"/{_api.SERVICE}/GetServerInfo")
            reply = method(b"", timeout=timeout, metadata=self._metadata)
        return _replies.server_info(_api.GetServerInfoResponse.FromString(reply))

    def _stream(
        self, name: str, payloads: Iterator[bytes], response_class: Any, timeout: float | None
    ) -> Replies:
        with self._own_errors():
            method = self._channel.stream_stream(f"/{_api.SERVICE}/{name}")
            call = method(payloads, timeout=timeout, metadata=self._metadata)
            try:
                yield from map(response_class.FromString, call)
            finally:
                call.cancel()

    @contextlib.contextmanager
    def _own_errors(self) -> Iterator[None]:
        try:
            yield
        except (grpc.RpcError, ValueError) as failure:  # A closed channel raises the second.
            if self._closed.is_set():
                raise _errors.Cancelled("the client is closed") from None
            if isinstance(failure, ValueError):
                raise
            raise _errors.from_grpc(failure) from None
