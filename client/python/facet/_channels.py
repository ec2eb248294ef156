"""The channel that calls use, and where it may carry a token in plain text."""

import collections
import contextlib
import ipaddress
import re
import threading
from collections.abc import Callable, Iterator

import grpc

from . import _errors


def is_loopback(address: str) -> bool:
    """Whether one of gRPC's addresses is sure to stay on this machine. No name is looked up."""
    if address.startswith(("unix:", "unix-abstract:")):
        return True
    hosts = re.sub("^(dns|ipv4|ipv6):(///)?", "", address)
    is_list = address.startswith(("ipv4:", "ipv6:"))
    return all(map(_is_loopback_host, hosts.split(",") if is_list else [hosts]))


def _is_loopback_host(host: str) -> bool:
    if parts := re.fullmatch(r"(?:\[(.+)\]|([^:]+))(?::[0-9]*)?", host):  # Or it is bare IPv6.
        host = parts[1] or parts[2]
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(ip, "ipv4_mapped", None) or ip).is_loopback


class Channels:
    """Lends the current channel to calls on any thread.

    One that has failed to connect fails later calls from memory, for seconds after the server is
    back. So it is replaced, and closed when its last call has ended.
    """

    def __init__(self, dial: Callable[[], grpc.Channel]) -> None:
        self._dial = dial
        self._lock = threading.RLock()  # The garbage collector may end a call at any point.
        self._current: grpc.Channel | None = dial()  # None once closed.
        self._calls: collections.Counter[grpc.Channel] = collections.Counter()

    @contextlib.contextmanager
    def borrow(self) -> Iterator[grpc.Channel]:
        """Gives the channel for one attempt, and turns gRPC's errors into the package's own."""
        with self._lock:
            if (channel := self._current) is None:
                raise _errors.client_closed()
            self._calls[channel] += 1
        try:
            yield channel
        except (grpc.RpcError, ValueError) as failure:  # A closed channel raises the second.
            if self._current is None:
                raise _errors.client_closed() from None
            if isinstance(failure, ValueError):
                raise
            error = _errors.from_grpc(failure)
            if failure.code() == grpc.StatusCode.UNAVAILABLE and not error.reason:
                self._replace(channel)
            raise error from None
        finally:
            self._give_back(channel)

    def close(self) -> None:
        with self._lock:
            channels, self._current = {self._current, *self._calls}, None
        for channel in channels:
            if channel is not None:
                channel.close()

    def _replace(self, channel: grpc.Channel) -> None:
        with self._lock:
            if self._current is channel:
                self._current = self._dial()

    def _give_back(self, channel: grpc.Channel) -> None:
        with self._lock:
            self._calls[channel] -= 1
            if self._calls[channel] or self._current in (channel, None):
                return
            del self._calls[channel]
        channel.close()
