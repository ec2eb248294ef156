"""What goes in and comes out, against the `facet` command and the real server."""

import json

import numpy as np
import pytest
from PIL import Image

import facet

RASTERS = ("field", "labels", "confidence", "occlusion")
VIEWS = {"disparity": ("left.png", "right.png"), "flow": ("frame1.png", "frame2.png")}


def pixels(path):
    with Image.open(path) as image:
        return np.array(image)


def read_field(path):
    """Of a demo scene, whose size tells where the header ends."""
    if path.suffix == ".flo":
        return np.fromfile(path, "<f4")[3:].reshape(360, 480, 2)
    return np.frombuffer(path.read_bytes()[-360 * 480 * 4 :], "<f4").reshape(360, 480)[::-1]


def assert_identical(actual, expected):
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    np.testing.assert_array_equal(
        actual.view(f"u{actual.itemsize}"), expected.view(f"u{actual.itemsize}")
    )


def assert_same_result(actual, expected):
    for name in RASTERS:
        assert_identical(getattr(actual, name), getattr(expected, name))
    assert actual.regions == expected.regions


@pytest.mark.parametrize(
    ("problem", "field"), [("disparity", "disparity.pfm"), ("flow", "flow.flo")]
)
def test_equals_the_command(client, command, demo, tmp_path, problem, field):
    views = [demo / problem / name for name in VIEWS[problem]]
    command(problem, *views, "--preset", "fast", "--lambda", "3", "--regions", "4", "-o", tmp_path)
    result = getattr(client, problem)(*views, preset="fast", lambda_=3, regions=np.int64(4))

    assert_identical(result.field, read_field(tmp_path / field))
    assert_identical(result.labels, np.load(tmp_path / "labels.npy"))
    assert_identical(result.confidence, pixels(tmp_path / "confidence.png"))
    assert_identical(result.occlusion, pixels(tmp_path / "occlusion.png"))
    assert result.field.flags.writeable

    written = json.loads((tmp_path / "regions.json").read_text())
    assert result.regions == tuple(
        facet.Region(
            id=region["id"],
            area=region["area"],
            box=facet.Box(**region["box"]),
            centroid=facet.Point(**region["centroid"]),
            confidence=region["confidence"],
            fit_error=region["fit_error"],
            model=tuple(facet.AffineModel(**model) for model in region["model"]),
            neighbors={n["id"]: n["shared_length"] for n in region["neighbors"]},
            front_ids={n["id"]: n["front_id"] for n in region["neighbors"] if "front_id" in n},
        )
        for region in written["regions"]
    )
    outlines = [[ring.tolist() for ring in region.outline] for region in result.regions]
    assert outlines == [region["outline"] for region in written["regions"]]
    summary = written["summary"]
    assert result.summary.energy == summary["energy"]
    assert result.summary.version == summary["version"] != ""
    assert [s.name for s in result.summary.stages] == [s["name"] for s in summary["stages"]]
    assert {k.rstrip("_"): v for k, v in result.summary.options.items()} == summary["options"]


def padded(array):
    return np.repeat(array, 2, axis=1)[:, ::2]


def with_alpha(array):
    return np.dstack([array, np.full(array.shape[:2], 255, np.uint8)])


@pytest.mark.parametrize(
    ("mode", "convert", "bgr"),
    [
        pytest.param("RGB", np.asarray, False, id="rgb"),
        pytest.param("RGB", np.asfortranarray, False, id="column-major"),
        pytest.param("RGB", with_alpha, False, id="rgba"),
        pytest.param("RGB", lambda a: a[..., ::-1], True, id="bgr"),
        pytest.param("RGB", lambda a: with_alpha(a[..., ::-1]), True, id="bgra"),
        pytest.param("L", padded, False, id="grey-strided"),
        pytest.param("L", lambda a: a[..., None], True, id="one-channel"),
        pytest.param("I;16", np.asarray, False, id="grey16"),
        pytest.param("I;16", lambda a: a.astype(">u2"), False, id="big-endian"),
    ],
)
def test_arrays_equal_files(client, pair, tmp_path, mode, convert, bgr):
    arrays, files = [], []
    for path in pair:
        array = np.array(Image.open(path).convert("RGB" if mode == "RGB" else "L"))[:96, :128]
        if mode == "I;16":
            array = array.astype(np.uint16) * 251  # The two bytes differ.
        Image.fromarray(array).save(tmp_path / path.name)
        arrays.append(convert(array))
        files.append((tmp_path / path.name).read_bytes())
    assert_same_result(client.disparity(*arrays, bgr=bgr), client.disparity(*files))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_floats_run_from_zero_to_one(client, pair, dtype):
    grey = [np.array(Image.open(path).convert("L"))[:96, :128] for path in pair]
    result = client.disparity(*(array.astype(dtype) / 255 for array in grey))
    assert np.median(np.abs(result.field - client.disparity(*grey).field)) < 0.01


@pytest.mark.parametrize(("problem", "truth"), [("disparity", "truth.pfm"), ("flow", "truth.flo")])
def test_initial_array_equals_its_file(client, demo, problem, truth):
    folder = demo / problem
    solve, views = getattr(client, problem), [folder / name for name in VIEWS[problem]]
    array = read_field(folder / truth).astype(np.float64)
    assert_same_result(solve(*views, initial=array), solve(*views, initial=folder / truth))


@pytest.mark.parametrize(("problem", "truth"), [("disparity", "truth.pfm"), ("flow", "truth.flo")])
def test_initial_as_a_network_gives_it(client, demo, problem, truth):
    solve, views = getattr(client, problem), [demo / problem / name for name in VIEWS[problem]]
    array = read_field(demo / problem / truth).astype(np.float16)
    plain = solve(*views, initial=array.astype(np.float32), preset="fast")
    planes = np.atleast_3d(array).transpose(2, 0, 1)
    for initial in (planes, planes[None]):
        assert_same_result(solve(*views, initial=initial, preset="fast"), plain)


def test_initial_as_opencv_gives_it(client, demo, pair):
    stored = np.rint(16 * read_field(demo / "disparity/truth.pfm")).astype(np.int16)
    stored[:, :64] = -16
    assert_same_result(
        client.disparity(*pair, initial=stored, initial_scale=16, preset="fast"),
        client.disparity(*pair, initial=np.where(stored < 0, np.nan, stored / 16), preset="fast"),
    )


def test_a_scaled_initial_flow(client, demo):
    frames = demo / "flow/frame1.png", demo / "flow/frame2.png"
    truth = read_field(demo / "flow/truth.flo")
    assert_same_result(
        client.flow(*frames, initial=4 * truth, initial_scale=4, preset="fast"),
        client.flow(*frames, initial=truth, preset="fast"),
    )


def test_masked_initial_is_unknown(client, demo, pair):
    masked = np.ma.array(read_field(demo / "disparity/truth.pfm").copy())
    masked[100:200] = 99
    masked[100:200] = np.ma.masked
    assert_same_result(
        client.disparity(*pair, initial=masked),
        client.disparity(*pair, initial=masked.filled(np.nan)),
    )


def test_result_over_the_message_limit(client, demo):
    frames = [Image.open(demo / "flow" / name).resize((960, 720)) for name in VIEWS["flow"]]
    result = client.flow(*map(np.asarray, frames), preset="fast")
    assert result.field.nbytes > 4 << 20
    assert np.bincount(result.labels.ravel()).tolist() == [r.area for r in result.regions]
    for region in result.regions:
        y, x = np.nonzero(result.labels == region.id)
        modelled = np.transpose([model.at(x, y) for model in region.model])
        np.testing.assert_allclose(result.field[y, x], modelled, atol=1e-3)


def test_unchosen_rasters_are_empty(client, pair):
    result = client.disparity(*pair, preset="fast", rasters=["labels"], regions=None)
    assert [name for name in RASTERS if getattr(result, name).size] == ["labels"]


def test_progress(client, pair):
    events = []
    result = client.disparity(*pair, on_progress=events.append)
    fractions = [event.fraction for event in events]
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] <= 1
    assert {event.stage for event in events} & {stage.name for stage in result.summary.stages}


def test_server_info(client):
    info = client.server_info()
    assert info.threads == 2
    assert info.build
    assert "balanced" in info.presets
