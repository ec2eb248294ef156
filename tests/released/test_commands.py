"""Every released flag, variable and exit status of the two programs, as a script would use them."""

import json
import re
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from PIL import Image

PAIRS = {"disparity": "left.png right.png", "flow": "frame1.png frame2.png"}
SOLVES = {**PAIRS, "batch": "pairs.csv"}
PAPER = {"iterations": 3, "eta": 0.5, "sigma": 1.5, "block_size": 5, "median_size": 3}
OPTIONS = [
    {"preset": "fast", "model": "constant", "lambda": 2.5, "regions": 3, "reverse": True},
    {"preset": "balanced", "model": "affine", "min_region_size": 9, "scale": 0.75},
    {"preset": "best", "reverse": False},
    {"preset": "realtime", "min_confidence": 0.5},
    {"preset": "paper", "box": False, "neighborhood": 8, "data_term": "robust", **PAPER},
    {"preset": "paper", "box": True, "neighborhood": 4, "data_term": "brightness", **PAPER},
    {"preset": "two-stage", "alpha1": 0.25, "alpha2": 1.5},
]
RANGES = {
    "disparity": {"min_disparity": 1, "max_disparity": 9, "rectify": False},
    "flow": {"max_motion": 5},
}
LIMITS = {
    "workers": 3,
    "threads": 5,
    "queue": 7,
    "max-pixels": 999_999,
    "max-request-bytes": 9_999_999,
    "memory-limit": 999_999_999,
}


def flags(options):
    def flag(name, value):
        if isinstance(value, bool):
            return f"--{name}" if value else f"--no-{name}"
        return f"--{name} {value}"

    return " ".join(flag(name.replace("_", "-"), value) for name, value in options.items())


def variables(settings):
    return " ".join(f"FACET_{name.upper().replace('-', '_')}={v}" for name, v in settings.items())


def options_used(folder):
    return json.loads(Path(folder, "regions.json").read_text())["summary"]["options"].items()


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: options["preset"])
def test_options_reach_the_solver(sh, options):
    sh(f"facet batch pairs.csv -o all {flags(options | RANGES['disparity'] | RANGES['flow'])}")
    for problem, row in (("disparity", "stereo"), ("flow", "motion")):
        given = options | RANGES[problem]
        sh(f"facet {problem} {PAIRS[problem]} -o {problem} {flags(given)}")
        assert given.items() <= options_used(problem)
        assert given.items() <= options_used(f"all/{row}")


def test_options_of_a_rig_reach_the_solver(sh):
    given = {"rectify": True, "field_of_view": 40, "max_depth": 9.5}
    rig = f"--calibration rig.yaml --calibration-unit cm --up 0,-1,0 {flags(given)}"
    sh(f"facet disparity left right --frames 1: --fps 8 -o clip {rig}")
    sh(f"facet batch pairs.csv -o all {rig}")
    for folder in ("clip/000001", "all/stereo"):
        assert [*given.items(), ("up", [0, -1, 0])] == [
            (name, dict(options_used(folder))[name]) for name in (*given, "up")
        ]
    assert ("fps", 8) in options_used("clip/000001") and not Path("clip/000002").exists()


@pytest.mark.parametrize("command", ["disparity left.png right.png", "batch pairs.csv"])
def test_cameras_are_chosen_by_number(sh, command):
    rows = (f"P{n}: 50 0 23.5 {-5 * n} 0 50 15.5 0 0 0 1 0\n" for n in range(4))
    Path("calib.txt").write_text("".join(rows))
    sh(f"facet {command} --calibration calib.txt --calibration-cameras 0,2 -o out")
    result = next(path for path in Path("out").rglob("depth.pfm")).with_name("regions.json")
    assert json.loads(result.read_text())["camera"]["baseline"] == pytest.approx(0.2)


@pytest.mark.parametrize("command", [*(" ".join(solve) for solve in SOLVES.items()), "flow left"])
def test_only_the_chosen_files_are_written(sh, command):
    sh(f"facet {command} --only overlay,labels.npy -o out")
    written = {path.name for path in Path("out").rglob("[!.]*") if path.is_file()}
    assert written == {"overlay.png", "labels.npy", "regions.json"}


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"facet {name} {flag}"
            for name in ("", *SOLVES, "eval", "demo", "health")
            for flag in ("-h", "--help")
        ),
        *(f"facet-server {flag}" for flag in ("-h", "--help", "--version")),
        "facet --version",
        "facet flow left --frames ::2 -o out --json",
        "facet batch pairs.csv -o out --dry-run --camera 50,50,23.5,15.5,0.1 --export mesh",
        "facet batch pairs.csv -o out --dry-run --jobs 2",
        "facet eval mask.png mask.png --estimate-scale 4 --truth-scale 2 --mask mask.png",
        "facet disparity left.png right.png -o out --json --initial mask.png --initial-scale 99",
        "facet flow frame1.png frame2.png -o out --json --initial batch/motion/flow.flo",
    ],
)
def test_prints_an_answer(sh, line):
    assert sh(line)


@pytest.mark.parametrize("unit, baseline", [("m", 10), ("cm", 0.1), ("mm", 0.01)])
def test_views_side_by_side_with_a_calibration(sh, unit, baseline):
    both = Image.new("L", (96, 32))
    both.paste(Image.open("left.png"))
    both.paste(Image.open("right.png"), (48, 0))
    both.save("both.png")
    lines = Path("rig.yaml").read_text().splitlines(keepends=True)
    Path("lenses.yaml").write_text("".join(lines[:-2]))
    Path("pose.yaml").write_text("".join(lines[:2] + lines[-2:]))
    rig = f"--calibration lenses.yaml --calibration pose.yaml --calibration-unit {unit}"
    trust = "--trust-calibration" if baseline > 3 else ""  # Such a baseline is otherwise refused.
    sh(f"facet disparity both.png --side-by-side --rectify {rig} {trust} -o out")
    camera = json.loads(Path("out/regions.json").read_text())["camera"]
    assert camera["baseline"] == pytest.approx(baseline)


@pytest.mark.parametrize("spelling", ["flags", "variables"])
def test_server_settings_and_the_flags_that_call_it(sh, serve, spelling):
    sh(
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem "
        "-out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    )
    Path("token").write_text("a-token-for-this-test\n")
    identity = {"tls-cert": "cert.pem", "tls-key": "key.pem"}
    settings = LIMITS | identity | {"tls-client-ca": "cert.pem", "token-file": "token"}
    settings |= {"listen": "127.0.0.1:0", "metrics-listen": "127.0.0.1:0"}
    settings |= {"idle-seconds": 30.5, "drain-seconds": 1.5}
    lines = {
        "flags": f"facet-server {flags(settings)} --insecure",
        "variables": f"{variables(settings)} FACET_INSECURE=1 facet-server",
    }
    with serve(lines[spelling]) as address:
        assert not address.endswith(":50051") and "metrics at" in Path("server.log").read_text()
        stranger = f"--server {address} --tls --tls-ca cert.pem --timeout 50.5"
        member = f"{stranger} {flags(identity)} --token-file token"
        health = sh(f"facet health {member}")
        for name, value in LIMITS.items():
            assert re.search(rf"^{name.replace('-', ' ')} +{value}$", health, re.MULTILINE)
        sh(f"facet health {stranger}", status=3)
        sh(f"facet demo {stranger} {flags(identity)}", status=2)

        running = "--attempts 2 --threads 2 --max-pixels 999999"
        short_or_long = {"flags": "-q -o", "variables": "--quiet --output"}[spelling]
        for name, inputs in {**SOLVES, "demo": ""}.items():
            sh(f"facet {name} {inputs} {member} {running} {short_or_long} out-{name}")


@pytest.mark.parametrize("name", ["idle-seconds", "drain-seconds", "insecure"])
def test_variables_whose_effect_does_not_show_are_read(sh, name):
    sh(f"{variables({name: 'nonsense'})} facet-server --listen 127.0.0.1:0", status=2)


@pytest.mark.parametrize(
    "line, status",
    [
        ("facet eval result result/disparity.pfm >/dev/full", 1),
        ("facet disparity left.png right.png -o out --no-such-flag", 2),
        ("facet disparity left.png missing.png -o out", 2),
        ("facet flow frame1.png pairs.csv -o out", 2),
        ("facet batch pairs.csv -o out --max-pixels 9", 2),
        ("facet health --server {silent} --timeout 0.1", 3),
        ("facet flow frame1.png frame2.png -o out --server {silent} --timeout 0.1", 3),
        ("facet batch pairs.csv -o out --server {silent} --timeout 0.1", 3),
        ("facet-server --listen {silent}", 1),
        ("facet-server --private socket </dev/null", 0),
        ("facet-server --listen 127.0.0.1:0 --workers 0", 2),
    ],
)
def test_exit_status(sh, line, status):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        sh(line.format(silent=f"127.0.0.1:{silent.getsockname()[1]}"), status)


def test_exit_status_after_an_interrupt():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(60)
        line = f"facet batch pairs.csv -o out --server 127.0.0.1:{silent.getsockname()[1]}"
        with subprocess.Popen(line.split()) as command, silent.accept()[0]:
            command.send_signal(signal.SIGINT)
            assert command.wait() == 130
