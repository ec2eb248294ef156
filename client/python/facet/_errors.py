"""Exceptions, and their making from gRPC's statuses."""

import contextlib

import grpc
from google.protobuf.message import DecodeError

from . import _api


class Error(Exception):
    """A failed call.

    `reason` is stable, such as "IMAGE_SIZE_MISMATCH", and empty if only gRPC saw the failure.
    `retry_delay` is the pause that the server asked for, in seconds.
    """

    def __init__(self, message: str, reason: str = "", retry_delay: float = 0.0) -> None:
        super().__init__(message)
        self.reason = reason
        self.retry_delay = retry_delay


class InvalidArgument(Error, ValueError):
    """The request can never succeed."""


class Unauthenticated(Error):
    """The server wants a token, or another one."""


class ResourceExhausted(Error):
    """The server is full now."""


class Unavailable(Error):
    """The server is stopping or cannot be reached."""


class DeadlineExceeded(Error):
    """The timeout has passed."""


class Cancelled(Error):
    """The client was closed."""


_BY_CODE: dict[grpc.StatusCode, type[Error]] = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidArgument,
    grpc.StatusCode.UNAUTHENTICATED: Unauthenticated,
    grpc.StatusCode.RESOURCE_EXHAUSTED: ResourceExhausted,
    grpc.StatusCode.UNAVAILABLE: Unavailable,
    grpc.StatusCode.DEADLINE_EXCEEDED: DeadlineExceeded,
}

# A proxy that loses its server resets the stream, and so does a server at the end of its drain.
_CUT_OFF = (grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN)


def request_too_large(for_proxy: bool = False) -> InvalidArgument:
    cause = (
        "a proxy before the server refuses messages over 4 MiB, which is gRPC's default; raise "
        "the proxy's limit, or"
        if for_proxy
        else "the request is far over the server's limit in bytes;"
    )
    return InvalidArgument(f"{cause} send smaller or compressed images", "REQUEST_TOO_LARGE")


def client_closed() -> Cancelled:
    return Cancelled("the client is closed")


def from_grpc(failure: grpc.RpcError) -> Error:
    """Makes the class say whether to try again, where gRPC's own code does not."""
    code, message = failure.code(), failure.details() or failure.code().name
    reason, retry_delay = _read_details(failure)
    if not reason:
        if code == grpc.StatusCode.RESOURCE_EXHAUSTED and "larger than max" in message:
            return request_too_large(for_proxy="vs. 4194304)" in message)
        if code in _CUT_OFF:
            return Unavailable(f"the call was cut off: {message}")
    return _BY_CODE.get(code, Error)(message, reason, retry_delay)


def _read_details(failure: grpc.RpcError) -> tuple[str, float]:
    status = dict(failure.trailing_metadata() or ()).get("grpc-status-details-bin", b"")
    reason, retry_delay = "", 0.0
    with contextlib.suppress(DecodeError):  # The code and the message still stand.
        for detail in _api.Status.FromString(status).details:
            if detail.type_url.endswith("/google.rpc.ErrorInfo"):
                reason = _api.ErrorInfo.FromString(detail.value).reason
            elif detail.type_url.endswith("/google.rpc.RetryInfo"):
                delay = _api.RetryInfo.FromString(detail.value).retry_delay
                retry_delay = delay.seconds + delay.nanos / 1e9
    return reason, retry_delay
