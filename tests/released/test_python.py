"""The Python package's released names and signatures, and a program that uses them."""

import dataclasses
import inspect
import operator
from collections.abc import Mapping
from inspect import Parameter
from pathlib import Path

import numpy as np
import pytest

import facet

# Parameters as released. A default of ... may change, as the list of all rasters will.
CALL = "bgr=False, mask=None, rasters=..., threads=None, max_pixels=None, timeout=None, on_progress=None"
RIG = "side_by_side=False, calibration=None, calibration_unit=None, calibration_cameras=None"
SOLVES = {
    "disparity": f"left, right=None, *, {RIG}, initial=None, initial_scale=None, {CALL}, **options",
    "flow": f"frame1, frame2, *, initial=None, initial_scale=None, {CALL}, **options",
    "disparity_sequence": f"left, right=None, *, {RIG}, {CALL}, **options",
    "flow_sequence": f"frames, *, {CALL}, **options",
}
SIGNATURES = {
    **SOLVES,
    **{f"Client.{name}": f"self, {parameters}" for name, parameters in SOLVES.items()},
    "Client": "address='127.0.0.1:50051', *, tls=False, tls_ca=None, tls_cert=None, tls_key=None, "
    "token=None, max_attempts=5",
    "Client.close": "self",
    "Client.server_info": "self, *, timeout=None",
    "AffineModel.at": "self, x, y",
    "Error": "message, reason='', retry_delay=0.0",
    "Progress": "queue_position, stage, fraction, iteration, energy",
    "Region": "id, area, box, centroid, confidence, model, neighbors, front_ids=..., plane=None, "
    "outline=(), track_id=None, fit_error=0.0",
    "Result": "width, height, field, labels, confidence, occlusion, regions, summary, camera, "
    "depth, rectified, surfaces=(), ground=None, objects=(), camera_motion=None, flow_to_previous=...",
    "Result.mask": "self, *parts",
    "Result.object_ids": "self",
    "Surface": "id, regions, area, plane=None",
    "Ground": "regions, plane=None",
    "Object": "id, regions, area, box, confidence, track_id=None, motion=None, distance=None, "
    "center=None, size=None, yaw=None, moving=None, velocity=None, speed=None",
    "CameraMotion": "homography=None, rotation=None, translation=None, confidence=None",
    "ServerInfo": "version, simd_target, presets, workers, threads, queue, max_pixels, "
    "max_request_bytes, memory_limit_bytes",
    "StereoCamera": "fx, fy, cx, cy, baseline, disparity_offset=0.0",
    "Summary": "solve_ms, energy, stages, options, warnings, version=''",
}
# Programs unpack these, so they cannot even grow.
TUPLES = {
    "AffineModel": "offset dx dy",
    "Box": "x y width height",
    "InputWarning": "code message",
    "Plane": "normal distance",
    "Point": "x y",
    "Stage": "name ms",
}
ERRORS = "Cancelled DeadlineExceeded InvalidArgument ResourceExhausted Unauthenticated Unavailable"


def test_names():
    classes = {name for name in SIGNATURES if "." not in name}
    assert {*classes, *TUPLES, *ERRORS.split()} <= set(facet.__all__)
    for name, fields in TUPLES.items():
        assert getattr(facet, name)._fields == tuple(fields.split())
    for name in ERRORS.split():
        assert issubclass(getattr(facet, name), facet.Error)
    assert issubclass(facet.InvalidArgument, ValueError)


@pytest.mark.parametrize("name", SIGNATURES)
def test_signature_takes_every_released_call(name):
    released = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    today = inspect.signature(operator.attrgetter(name)(facet)).parameters
    for place, old in enumerate(released.values()):
        new = today[old.name]
        if old.kind is Parameter.POSITIONAL_OR_KEYWORD:
            assert (new.kind, list(today).index(old.name)) == (old.kind, place), old.name
        if old.default is not Parameter.empty:
            assert new.default is not Parameter.empty and old.default in (..., new.default), (
                old.name
            )
    for added in today.keys() - released.keys():
        assert today[added].default is not Parameter.empty, f"{added} needs a default"


def check_types(value, *types):
    """Of the first fields, whose names and order SIGNATURES holds."""
    for place, expected in enumerate(types):
        name = dataclasses.fields(value)[place].name
        assert isinstance(getattr(value, name), expected), name


def test_a_program(serve):
    camera = facet.StereoCamera(50.0, 50.0, 23.5, 15.5, 0.1)
    events = []
    with serve() as address, facet.Client(address) as client:
        info = client.server_info()
        result = client.disparity(
            "left.png",
            Path("right.png"),
            calibration=camera,
            lambda_=2.0,
            on_progress=events.append,
        )
        raw = client.disparity(
            "left.png",
            "left.png",
            calibration=["rig.yaml"],
            calibration_unit="cm",
            rectify=True,
            rasters=[
                "field",
                "labels",
                "confidence",
                "occlusion",
                "depth",
                "rectified",
                "outlines",
            ],
        )
        flow = client.flow(Path("frame1.png").read_bytes(), np.zeros((32, 48), np.uint8))
        (step,) = client.flow_sequence(["frame1.png", "frame2.png"], preset="fast")
        with pytest.raises(facet.InvalidArgument) as refusal:
            client.flow("frame1.png", np.zeros((9, 9), np.uint8))

    assert (refusal.value.reason, refusal.value.retry_delay) == ("IMAGE_SIZE_MISMATCH", 0)
    check_types(info, str, str, tuple, int, int, int, int, int, int)
    assert {"fast", "balanced", "best", "paper", "two-stage", "realtime"} <= set(info.presets)
    check_types(events[-1], int, str, float, int, float | None)

    rasters = [result.field, result.depth, result.labels, result.confidence, result.occlusion]
    assert [raster.dtype for raster in rasters] == ["f4", "f4", "i4", "u1", "u1"]
    assert {raster.shape for raster in rasters} == {(result.height, result.width)} == {(32, 48)}
    assert (flow.field.shape, flow.camera, result.camera) == ((32, 48, 2), None, camera)
    assert [(view.shape, view.dtype) for view in raw.rectified] == [((32, 48, 4), "u1")] * 2

    check_types(result.summary, float, float, tuple, Mapping, tuple)
    assert result.summary.options["lambda_"] == 2
    assert isinstance(result.summary.stages[0], facet.Stage)
    assert isinstance(raw.summary.warnings[0], facet.InputWarning)

    region = result.regions[0]
    check_types(
        region, int, int, facet.Box, facet.Point, float, tuple, Mapping, Mapping, facet.Plane
    )
    assert region.model[0].at(0, 0) == region.model[0].offset
    assert (region.outline[0].shape[1], region.outline[0].dtype) == (2, "f4")
    assert isinstance(step.regions[0].track_id, int)


def test_a_program_without_a_server_of_its_own(moving_scene):
    camera = facet.StereoCamera(*moving_scene)
    views = [sorted(Path("scene", side).iterdir()) for side in ("left", "right")]
    _, step = facet.disparity_sequence(
        *views, calibration=camera, fps=10, rasters=["labels", "flow_to_previous"]
    )
    check_types(step.surfaces[0], int, tuple, int, facet.Plane)
    check_types(step.ground, tuple, facet.Plane)
    thing = step.objects[0]
    check_types(thing, int, tuple, int, facet.Box, float, int, type(None), float)
    assert [len(v) for v in (thing.center, thing.size, thing.velocity)] == [3, 3, 3]
    assert [type(v) for v in (thing.yaw, thing.moving, thing.speed)] == [float, bool, float]
    motion = step.camera_motion
    assert (motion.rotation.shape, motion.translation.shape) == ((3, 3), (3,))
    assert step.flow_to_previous.shape == (step.height, step.width, 2)
    np.testing.assert_array_equal(step.mask(thing), step.object_ids() == thing.id)

    flow = facet.flow("demo/flow/frame1.png", "demo/flow/frame2.png")
    assert flow.camera_motion.homography.shape == (3, 3)
    assert isinstance(flow.objects[0].motion, facet.Point)
    code, message = facet.flow("left.png", "left.png").summary.warnings[0]
    assert code == "IDENTICAL_IMAGES" and message
