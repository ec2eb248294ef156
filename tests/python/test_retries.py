"""Retries, through a proxy that spoils the real server's replies."""

import pickle
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
from conftest import PATIENCE

import facet
from facet import _api
from facet._retry import retry


class Proxy(grpc.GenericRpcHandler):
    """Passes each call's replies through the next of `faults`, while there is one."""

    def __init__(self, upstream):
        self.upstream = upstream
        self.faults = []
        self.calls = 0

    def service(self, details):
        def relay(request, context):
            self.calls += 1
            replies = list(self.upstream.unary_stream(details.method)(request))
            yield from self.faults.pop(0)(replies, context) if self.faults else replies

        return grpc.unary_stream_rpc_method_handler(relay)


@pytest.fixture
def proxy(address):
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as upstream:
        proxy = Proxy(upstream)
        server = grpc.server(ThreadPoolExecutor(1), [proxy])
        port = server.add_insecure_port("127.0.0.1:0")
        server.start()
        with facet.Client(f"127.0.0.1:{port}", max_attempts=2) as proxy.client:
            yield proxy
        server.stop(None).wait(PATIENCE)


def cut_off(code):
    def fault(replies, context):
        assert _api.DisparityResponse.FromString(replies[-2]).HasField("result")
        yield from replies[:-1]
        context.abort(code, "cut")

    return fault


@pytest.mark.parametrize("code", ["UNAVAILABLE", "RESOURCE_EXHAUSTED", "UNKNOWN", "CANCELLED"])
def test_attempts_never_mix(proxy, client, pair, code):
    proxy.faults = [cut_off(grpc.StatusCode[code])]
    events = []
    result = proxy.client.disparity(*pair, preset="fast", on_progress=events.append)
    expected = client.disparity(*pair, preset="fast")
    assert proxy.calls == 2
    np.testing.assert_array_equal(result.field, expected.field)
    assert result.regions == expected.regions
    assert events == sorted(events, key=lambda event: event.fraction)


@pytest.mark.parametrize(
    ("code", "error", "calls"),
    [("UNAVAILABLE", facet.Unavailable, 2), ("INVALID_ARGUMENT", facet.InvalidArgument, 1)],
)
def test_gives_up(proxy, pair, code, error, calls):
    proxy.faults = [cut_off(grpc.StatusCode[code])] * 3
    with pytest.raises(error):
        proxy.client.disparity(*pair, preset="fast")
    assert proxy.calls == calls


@pytest.mark.parametrize(
    "fault",
    [lambda replies, _: replies[:-1], lambda replies, _: replies + replies[-1:]],
    ids=["part-missing", "part-repeated"],
)
def test_malformed_reply(proxy, pair, fault):
    proxy.faults = [fault]
    with pytest.raises(facet.Error) as raised:
        proxy.client.disparity(*pair, preset="fast")
    assert raised.value.reason == "REPLY_MALFORMED"


def test_warnings_arrive(proxy, pair):
    warning = {"code": "SOME_CODE", "message": "The cause and the cure."}
    extra = _api.DisparityResponse(result={"summary": {"warnings": [warning]}})
    proxy.faults = [lambda replies, _: [*replies, extra.SerializeToString()]]
    with pytest.warns(facet.InputWarning, match="The cause") as caught:
        result = proxy.client.disparity(*pair, preset="fast")
    assert result.summary.warnings == (facet.InputWarning(**warning),)
    assert [(w.message.code, w.filename) for w in caught] == [("SOME_CODE", __file__)]
    code, message = pickle.loads(pickle.dumps(result)).summary.warnings[0]
    assert {"code": code, "message": message} == warning


def test_a_proxys_limit_is_named(proxy):
    large = np.zeros((2000, 2000), np.uint8)
    with pytest.raises(facet.InvalidArgument, match="proxy .* over 4 MiB"):
        proxy.client.disparity(large, large)


def test_a_server_is_found_as_soon_as_it_is_back_on_its_port(serve):
    grey = np.zeros((32, 32), np.uint8)
    with serve() as address:
        client = facet.Client(address, max_attempts=1)
        client.server_info()
    with client:
        for call in (client.server_info, lambda: client.flow(grey, grey)):
            for _ in range(3):
                with pytest.raises(facet.Unavailable):
                    call()
            with serve("--listen", address):
                assert call()


def pauses(monkeypatch, retry_delay, timeout=None):
    """Those between eight refused attempts, on a clock that only pauses advance."""

    def refuse(seconds):
        assert seconds == (None if timeout is None else timeout - sum(taken))
        raise facet.ResourceExhausted("full", "QUEUE_FULL", retry_delay)

    taken, stop = [], threading.Event()
    monkeypatch.setattr(stop, "wait", taken.append)
    monkeypatch.setattr(time, "monotonic", lambda: sum(taken))
    with pytest.raises(facet.ResourceExhausted):
        retry(refuse, 8, timeout, stop)
    return taken


@pytest.mark.parametrize(
    ("retry_delay", "least"),
    [(0, [0.15, 0.3, 0.6, 1.2, 2.4, 4.8, 5]), (1, [1, 1, 1, 1.2, 2.4, 4.8, 5]), (60, [5] * 7)],
)
def test_pauses_double_or_follow_the_server(monkeypatch, retry_delay, least):
    for pause, shortest in zip(pauses(monkeypatch, retry_delay), least, strict=True):
        assert shortest <= pause <= 1.5 * shortest


def test_timeout_covers_all_attempts(monkeypatch):
    assert len(pauses(monkeypatch, 0, timeout=1)) == 2
