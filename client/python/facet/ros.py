"""A calibrated disparity result as the fields of ROS 2's standard messages. It needs no ROS.

Each function takes a result and the header of its left image, and returns nested dicts, as
rosidl_runtime_py.set_message_fields takes them. Fields that are left out keep their defaults.
Frames and units are those of REP 103 and 105.
"""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _images
from ._errors import InvalidArgument
from ._types import Object, Result

__all__ = ["Odometer", "camera_info", "depth_image", "footprint", "laser_scan", "markers"]

Fields: TypeAlias = dict[str, Any]
_Pose: TypeAlias = NDArray[np.float64]  # 4 by 4: takes a child frame's points to its parent.
_T = TypeVar("_T")

_FOOTPRINT = "camera_footprint"
_ARROW, _CUBE, _DELETE_ALL = 0, 1, 3  # Marker's constants.


def laser_scan(step: Result, header: Any) -> Fields:
    """sensor_msgs/LaserScan: the ranges to obstacles and drops, in the frame of `footprint`.

    As in REP 117, a ray that ends in the unknown is NaN, and so neither marks nor clears. One that
    is blocked before any ground is in view is -inf.
    """
    space = _needed(step.free_space, "free space")
    camera = _needed(step.camera, "camera")
    ranges = np.where(space.ranges > 0, space.ranges, -math.inf)
    return {
        "header": _header(header, _FOOTPRINT),
        "angle_min": space.angle_min,
        "angle_max": space.angle_min + space.angle_increment * (len(ranges) - 1),
        "angle_increment": space.angle_increment,
        "range_min": 0.0,
        # Readers drop a range that is not under it.
        "range_max": max([camera.fx * camera.baseline, *(1.01 * ranges).tolist()]),
        "ranges": np.where(np.array(space.ends) == "unknown", math.nan, ranges).tolist(),
    }


def depth_image(step: Result, header: Any) -> Fields:
    """sensor_msgs/Image, as in REP 118: Z in metres, +inf at infinity, and NaN where unknown."""
    depth = _needed(step.depth if step.depth.size else None, "depth")
    return {
        "header": _header(header),
        "height": step.height,
        "width": step.width,
        "encoding": "32FC1",
        "step": 4 * step.width,
        "data": depth.astype("<f4", copy=False).tobytes(),
    }


def camera_info(step: Result, header: Any) -> Fields:
    """sensor_msgs/CameraInfo of the rectified left camera, whose pixels the depth has."""
    camera = _needed(step.camera, "camera")
    matrix = np.array([[camera.fx, 0, camera.cx, 0], [0, camera.fy, camera.cy, 0], [0, 0, 1.0, 0]])
    return {
        "header": _header(header),
        "height": step.height,
        "width": step.width,
        "distortion_model": "plumb_bob",
        "d": [0.0] * 5,
        "k": matrix[:, :3].ravel().tolist(),
        "r": np.eye(3).ravel().tolist(),
        "p": matrix.ravel().tolist(),
    }


def markers(step: Result, header: Any) -> Fields:
    """visualization_msgs/MarkerArray, which replaces the one before.

    Each object is a box, and one that moves has an arrow as long as its way in a second.
    """
    level = np.linalg.inv(_footprint(step))
    common = {"header": _header(header, _FOOTPRINT), "pose": _pose(np.eye(4))}
    found: list[Fields] = [{**common, "action": _DELETE_ALL}]
    for thing in step.objects:
        center = (level @ [*_needed(thing.center, "boxes"), 1])[:3]
        width, height, length = np.maximum(_needed(thing.size, "boxes"), 0.01)  # RViz refuses 0.
        half = (thing.yaw or 0) / 2
        turn = _named("xyzw", [0, 0, math.sin(half), math.cos(half)])
        own = {**common, "id": thing.track_id or thing.id, "color": _color(thing)}
        box = {
            "ns": "walls" if thing.wall else "objects",
            "type": _CUBE,
            "pose": {"position": _named("xyz", center), "orientation": turn},
            "scale": _named("xyz", [length, width, height]),
        }
        found.append(own | box)
        if thing.velocity and thing.speed:
            way = level[:3, :3] @ thing.velocity * (thing.speed / math.hypot(*thing.velocity))
            arrow = {
                "ns": "velocities",
                "type": _ARROW,
                "points": [_named("xyz", center), _named("xyz", center + way)],
                "scale": _named("xyz", [height / 10, height / 5, 0]),
            }
            found.append(own | arrow)
    return {"markers": found}


def footprint(step: Result, header: Any) -> Fields:
    """tf2_msgs/TFMessage that hangs `camera_footprint` on the image's optical frame.

    It lies on the ground under the camera, with x ahead, y to the left and z up. Without a ground
    it is at the camera.
    """
    return {"transforms": [_transform(_header(header), _FOOTPRINT, _footprint(step))]}


class Odometer:
    """Sums up a clip's motions. Both frames start at the first step's footprint.

    The odometry frame stays there, and the base frame is fixed to the camera.
    """

    def __init__(self, odom_frame: str = "odom", base_frame: str = "base_link") -> None:
        self._odom_frame, self._base_frame = odom_frame, base_frame
        self._base: _Pose | None = None  # In the optical frame.
        self._pose = np.eye(4)
        self._variances = np.zeros(6)
        self._time: float | None = None

    def add(self, step: Result, header: Any) -> tuple[Fields, Fields]:
        """Takes each step in turn. Returns its nav_msgs/Odometry, and its tf2_msgs/TFMessage."""
        self._base = _footprint(step) if self._base is None else self._base
        mount, move, motion = np.linalg.inv(self._base), np.eye(4), step.camera_motion
        speeds, speed_errors = np.zeros(6), np.full(6, 1e3)  # Which says that they are unknown.
        if motion and motion.rotation is not None and motion.translation is not None:
            move[:3] = np.column_stack([motion.rotation, motion.translation])
            move = mount @ move @ self._base
            self._pose = self._pose @ move
            sure = (motion.confidence or 0) >= 0.5
            # Nominal, in metres and radians: the solver gives only a confidence.
            errors = np.repeat([0.002 + 0.02 * math.hypot(*move[:3, 3]), 0.002] if sure else 1.0, 3)
            self._variances += errors**2
            if sure and step.time is not None and self._time is not None:
                *axis, cosine = _quaternion(move)
                turn = 2 * np.array(axis) / np.sinc(math.acos(min(cosine, 1)) / math.pi)
                speeds = np.append(move[:3, 3] @ move[:3, :3], turn) / (step.time - self._time)
                speed_errors = errors / (step.time - self._time)
        self._time = step.time
        origin, base = _header(header, self._odom_frame), _header(header, self._base_frame)
        odometry = {
            "header": origin,
            "child_frame_id": self._base_frame,
            "pose": {"pose": _pose(self._pose), "covariance": _diagonal(self._variances)},
            "twist": {
                "twist": {
                    "linear": _named("xyz", speeds[:3]),
                    "angular": _named("xyz", speeds[3:]),
                },
                "covariance": _diagonal(speed_errors**2),
            },
        }
        transforms = [
            _transform(origin, self._base_frame, self._pose),
            _transform(base, _header(header)["frame_id"], mount),
        ]
        return odometry, {"transforms": transforms}


def _needed(part: _T | None, name: str) -> _T:
    if part is None:
        raise InvalidArgument(
            f"the result has no {name}; give a `calibration`, a `preset` that is not the paper's, "
            "and for a depth image the raster",
            "CALIBRATION_MISSING",
        )
    return part


def _footprint(step: Result) -> _Pose:
    """In the optical frame, with the axes in which the free space and the boxes are measured."""
    plane = step.ground and step.ground.plane
    up = -np.array(plane.normal) if plane else np.array(step.summary.options.get("up", (0, -1, 0)))
    up = up / np.linalg.norm(up)
    # To a camera that looks nearly straight down, the top of the image is ahead.
    left = np.cross(up, (0, 0, 1) if abs(up[2]) < 0.95 else (0, up[2], 0))
    left /= np.linalg.norm(left)
    pose = np.eye(4)
    pose[:3] = np.column_stack(
        [np.cross(left, up), left, up, -up * (plane.distance if plane else 0)]
    )
    return pose


def _quaternion(pose: _Pose) -> NDArray[np.float64]:
    """x, y, z and w. Bar-Itzhack's method has no special cases, and forgives rounding."""
    turn = pose[:3, :3]
    skew = (turn - turn.T)[[2, 0, 1], [1, 2, 0]]
    matrix = np.zeros((4, 4))
    matrix[:3, :3] = turn + turn.T - np.trace(turn) * np.eye(3)
    matrix[3] = [*skew, np.trace(turn)]
    best: NDArray[np.float64] = np.linalg.eigh(matrix)[1][:, -1]  # It reads the lower triangle.
    return best if best[3] >= 0 else -best


def _header(header: Any, frame: str = "") -> Fields:
    seconds, rest = divmod(_images.stamp(header), 10**9)
    # ROS 1 allowed a slash before a frame's name, and tf2 does not.
    frame = frame or header.frame_id.lstrip("/") or "camera_optical_frame"
    return {"stamp": {"sec": seconds, "nanosec": rest}, "frame_id": frame}


def _named(names: str, values: Iterable[Any]) -> Fields:
    return dict(zip(names, map(float, values), strict=True))


def _pose(pose: _Pose, shift: str = "position", turn: str = "orientation") -> Fields:
    return {shift: _named("xyz", pose[:3, 3]), turn: _named("xyzw", _quaternion(pose))}


def _transform(header: Fields, child: str, pose: _Pose) -> Fields:
    transform = _pose(pose, "translation", "rotation")
    return {"header": header, "child_frame_id": child, "transform": transform}


def _diagonal(variances: NDArray[Any]) -> list[float]:
    return list(map(float, np.diag(variances).flat))


def _color(thing: Object) -> Fields:
    color = (1, 0.1, 0.3) if thing.moving else (0.9, 0.8, 0.7) if thing.wall else (1, 0.7, 0.2)
    return _named("rgba", [*color, 0.6])
