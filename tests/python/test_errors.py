"""Refusals, timeouts, cancellation and access, against the real server."""

import pickle
import subprocess

import grpc
import numpy as np
import pytest

import facet
from facet._channels import is_loopback

GREY = np.random.default_rng(1).integers(256, size=(48, 64), dtype=np.uint8)
ENDLESS = {"preset": "paper", "iterations": 10_000, "sigma": 1.0001, "max_disparity": 32}


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"right": GREY[1:]}, "IMAGE_SIZE_MISMATCH"),
        ({"right": None}, "IMAGE_MISSING"),
        ({"right": b"This is not an image."}, "UNSUPPORTED_FORMAT"),
        ({"right": GREY.astype(np.int64)}, "PIXELS_INVALID"),
        ({"right": GREY.ravel()}, "PIXELS_INVALID"),
        ({"right": np.zeros((48, 64, 3))}, "PIXELS_INVALID"),
        ({"initial": np.zeros((4, 4))}, "FIELD_SIZE_MISMATCH"),
        ({"initial": np.zeros((3, 48, 64))}, "FIELD_INVALID"),
        ({"initial": np.zeros((48, 64, 2))}, "FIELD_INVALID"),
        ({"region": 3}, "OPTION_UNKNOWN"),
        ({"regions": 2.5}, "OPTION_INVALID"),
        ({"regions": True}, "OPTION_INVALID"),
        ({"regions": 2**31}, "OPTION_INVALID"),
        ({"preset": "fastest"}, "OPTION_INVALID"),
        ({"lambda_": -1}, "OPTION_INVALID"),
        ({"rasters": "labels"}, "OPTION_INVALID"),
        ({"up": ()}, "OPTION_INVALID"),
        ({"up": "0,-1,0"}, "OPTION_INVALID"),
        ({"up": (0, 0, 0)}, "OPTION_INVALID"),
        ({"up": (0, -1, np.nan)}, "OPTION_INVALID"),
        ({"up": (0, -1, 0), "preset": "paper"}, "OPTION_NOT_APPLICABLE"),
        ({"max_motion": 4}, "OPTION_NOT_APPLICABLE"),
        ({"max_pixels": 100}, "TOO_MANY_PIXELS"),
    ],
)
def test_refusals_carry_their_reason(client, arguments, reason):
    with pytest.raises(facet.InvalidArgument) as raised:
        client.disparity(**{"left": GREY, "right": GREY, **arguments})
    assert raised.value.reason == reason
    assert pickle.loads(pickle.dumps(raised.value)).reason == reason  # As process pools do.


def test_missing_file(client, tmp_path):
    with pytest.raises(FileNotFoundError):
        client.disparity(tmp_path / "absent.png", GREY)


def test_request_that_grpc_itself_refuses(serve):
    large = np.zeros((3000, 3000), np.uint8)
    with (
        serve("--max-request-bytes", "1MiB") as address,
        facet.Client(address) as client,
        pytest.raises(facet.InvalidArgument) as raised,
    ):
        client.disparity(large, large)
    assert raised.value.reason == "REQUEST_TOO_LARGE"


def test_timeout(client, pair):
    with pytest.raises(facet.DeadlineExceeded):
        client.disparity(*pair, timeout=0.2, **ENDLESS)


def test_closing_cancels(client, pair):
    with pytest.raises(facet.Cancelled):
        client.disparity(*pair, on_progress=lambda _: client.close(), **ENDLESS)
    with pytest.raises(facet.Cancelled):
        client.server_info()


def test_full_server_is_freed_by_an_interrupt(serve, pair):
    with serve("--workers", "1", "--queue", "0") as address, facet.Client(address) as client:

        def while_solving(_):
            with (
                facet.Client(address, max_attempts=1) as other,
                pytest.raises(facet.ResourceExhausted) as raised,
            ):
                other.disparity(GREY, GREY)
            assert raised.value.reason == "QUEUE_FULL"
            assert raised.value.retry_delay > 0
            raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            client.disparity(*pair, on_progress=while_solving, **ENDLESS)
        assert client.disparity(GREY, GREY).regions


def test_tls_and_token(serve, tmp_path):
    cert, key, tokens = (tmp_path / name for name in ("cert.pem", "key.pem", "tokens"))
    openssl = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    names = "subjectAltName=IP:127.0.0.1"
    subprocess.run([*openssl.split(), "-addext", names, "-out", cert, "-keyout", key], check=True)
    token = "0123456789abcdef0123456789abcdef"
    tokens.write_text(token)
    flags = ["--tls-cert", cert, "--tls-key", key, "--tls-client-ca", cert, "--token-file", tokens]
    tls = {"tls_ca": cert, "tls_cert": cert.read_bytes(), "tls_key": key}

    with serve(*flags) as address:

        def solve(**access):
            with facet.Client(address, max_attempts=1, **access) as client:
                return client.disparity(GREY, GREY)

        assert solve(token=token, **tls).regions
        for wrong, reason in [(None, "TOKEN_MISSING"), ("wrong", "TOKEN_INVALID")]:
            with pytest.raises(facet.Unauthenticated) as raised:
                solve(token=wrong, **tls)
            assert raised.value.reason == reason
        for lacking in [{}, {"tls_ca": cert}]:
            with pytest.raises(facet.Unavailable):
                solve(token=token, **lacking)


@pytest.mark.parametrize("arguments", [{"token": "a\n"}, {"tls_key": b"k"}, {"max_attempts": 0}])
def test_bad_connection_arguments(address, arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        facet.Client(address, **arguments)


def test_a_token_leaves_the_machine_only_under_tls(monkeypatch):
    dialled = []
    for name in ("insecure_channel", "secure_channel"):
        monkeypatch.setattr(grpc, name, lambda *_, name=name: dialled.append(name))
    with pytest.raises(facet.InvalidArgument, match="insecure=True") as raised:
        facet.Client("facet.invalid:1", token="secret")
    assert (raised.value.reason, dialled) == ("TOKEN_WITHOUT_TLS", [])
    facet.Client("facet.invalid:1", token="secret", insecure=True)
    facet.Client("facet.invalid:1", token="secret", tls=True)
    assert dialled == ["insecure_channel", "secure_channel"]


def test_loopback_is_known_in_each_form_of_address():
    for address in (
        "localhost",
        "LocalHost:1",
        "127.0.0.1:50051",
        "127.9.8.7",
        "::1",
        "[::1]",
        "[0:0:0:0:0:0:0:1]:1",
        "[::ffff:127.0.0.1]:1",
        "dns:localhost:1",
        "dns:///127.0.0.1:1",
        "ipv4:127.0.0.1:1,127.0.0.2:2",
        "ipv6:[::1]:1,[::1]:2",
        "unix:socket",
        "unix:///run/socket",
        "unix-abstract:name",
    ):
        assert is_loopback(address), address
    for address in (
        "",
        "example.com:1",
        "localhost.example.com:1",
        "127.0.0.1.example.com:1",
        "0.0.0.0:1",
        "[::]:1",
        "::1:1",
        "192.0.2.1:1",
        "[::ffff:192.0.2.1]:1",
        "localhost:1@example.com",
        "dns:///example.com:1",
        "dns://192.0.2.1/localhost:1",
        "dns://localhost/example.com",
        "ipv4:127.0.0.1:1,192.0.2.1:1",
        "ipv6:[2001:db8::1]:1,[::1]:1",
        "xds:///localhost",
        "unix.example.com:1",
    ):
        assert not is_loopback(address), address


def test_reflection_describes_the_health_service(address):
    symbol = b"grpc.health.v1.Health"
    request = b"\x22%c%b" % (len(symbol), symbol)  # Its field file_containing_symbol.
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        ask = channel.stream_stream(
            "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"
        )
        assert b"HealthCheckResponse" in next(ask(iter([request]), timeout=120))
