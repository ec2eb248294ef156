"""facet-bag and the live node, on bags and messages that rosbags makes."""

import contextlib
import dataclasses
import importlib.util
import itertools
import os
import pty
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from conftest import PATIENCE, give_up

import facet

if not importlib.util.find_spec("rosbags"):
    give_up("rosbags is missing; scripts/test.sh gets it")

from rosbags import rosbag1, rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

PROGRAM = Path(sys.executable).with_name("facet-bag")
ROS1, ROS2 = get_typestore(Stores.ROS1_NOETIC), get_typestore(Stores.ROS2_HUMBLE)
START, PERIOD = 1_403_715_273_262_142_977, 100_000_000  # No float holds these stamps.
TYPES = {
    "/facet/scan": "sensor_msgs/msg/LaserScan",
    "/facet/depth/image": "sensor_msgs/msg/Image",
    "/facet/depth/camera_info": "sensor_msgs/msg/CameraInfo",
    "/facet/objects": "visualization_msgs/msg/MarkerArray",
    "/facet/odom": "nav_msgs/msg/Odometry",
    "/tf": "tf2_msgs/msg/TFMessage",
}


def make(store, kind, stamp, **fields):
    time = store.types["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
    header = store.types["std_msgs/msg/Header"](*([0] if store is ROS1 else []), time, "/optical")
    return store.types[f"sensor_msgs/msg/{kind}"](header=header, **fields)


def image(store, stamp, pixels, compressed=False):
    if compressed:
        data = cv2.imencode(".png", pixels)[1].ravel()
        return make(store, "CompressedImage", stamp, format="png", data=data)
    height, width = pixels.shape
    layout = {"encoding": "mono8", "is_bigendian": 0, "step": width}
    return make(store, "Image", stamp, height=height, width=width, data=pixels.ravel(), **layout)


def info(store, shape, matrices):
    names = "DKRP" if store is ROS1 else "dkrp"
    return make(
        store,
        "CameraInfo",
        START,
        height=shape[0],
        width=shape[1],
        distortion_model="plumb_bob",
        binning_x=0,
        binning_y=0,
        roi=store.types["sensor_msgs/msg/RegionOfInterest"](0, 0, 0, 0, False),
        **{name: np.ravel(m).astype(float) for name, m in zip(names, matrices, strict=True)},
    )


def ideal(focal, cx, cy, baseline):
    k = np.array([[focal, 0, cx], [0, focal, cy], [0, 0, 1]])
    return [([0] * 5, k, np.eye(3), np.c_[k, [-focal * x, 0, 0]]) for x in (0, baseline)]


def write_bag(folder, kind, frames, cameras=(), topics=("/left/image", "/right/image"), png=False):
    """`frames` has a (side, stamp, pixels) for each image, in the order of recording."""
    if kind.startswith("ros1"):
        path, store, serialize = folder / "in.bag", ROS1, ROS1.serialize_ros1
        writer = rosbag1.Writer(path)
        if kind == "ros1-lz4":
            writer.set_compression(writer.CompressionFormat.LZ4)
            writer.chunk_threshold = 1
    else:
        path, store, serialize = folder / "in", ROS2, ROS2.serialize_cdr
        plugin = rosbag2.StoragePlugin["SQLITE3" if kind == "sqlite" else "MCAP"]
        writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
        if kind == "mcap-zstd":
            writer.set_compression(rosbag2.CompressionMode.STORAGE, rosbag2.CompressionFormat.ZSTD)
    messages = [
        (f"/{topic.split('/')[1]}/camera_info", info(store, frames[0][2].shape, camera))
        for topic, camera in zip(topics, cameras, strict=False)
    ] + [(topics[side], image(store, stamp, pixels, png)) for side, stamp, pixels in frames]
    with writer:
        types = {topic: message.__msgtype__ for topic, message in messages}
        outlets = {t: writer.add_connection(t, name, typestore=store) for t, name in types.items()}
        for time, (topic, message) in enumerate(messages, START):
            writer.write(outlets[topic], time, serialize(message, types[topic]))
            if kind == "mcap-zstd":
                writer.storage.close_chunk()
    return path


def read_bag(path):
    """By the definitions in the bag itself, which must be the standard ones."""
    found = {topic: [] for topic in TYPES}
    with AnyReader([path]) as reader:
        assert {entry.topic: entry.msgtype for entry in reader.connections} == TYPES
        for name in TYPES.values():
            assert reader.typestore.hash_rihs01(name) == ROS2.hash_rihs01(name)
        for entry, _, data in reader.messages():
            found[entry.topic].append(reader.deserialize(data, entry.msgtype))
    assert len({len(messages) for messages in found.values()}) == 1
    return [
        SimpleNamespace(
            **dict(zip(("scan", "depth", "info", "objects", "odom", "tf"), step, strict=True))
        )
        for step in zip(*found.values(), strict=True)
    ]


def stamps(steps):
    return [step.scan.header.stamp.sec * 10**9 + step.scan.header.stamp.nanosec for step in steps]


def depth_of(step):
    depth = step.depth
    assert (depth.encoding, depth.is_bigendian, depth.step) == ("32FC1", 0, 4 * depth.width)
    return depth.data.view("<f4").reshape(depth.height, depth.width)


def vector(value):
    return np.array([value.x, value.y, value.z])


def matrix(shift, turn):
    assert np.hypot(np.linalg.norm(vector(turn)), turn.w) == pytest.approx(1)
    angle = 2 * np.arctan2(np.linalg.norm(vector(turn)), turn.w)
    axis = vector(turn) / (np.linalg.norm(vector(turn)) or 1)
    return np.r_[np.c_[cv2.Rodrigues(angle * axis)[0], vector(shift)], [[0, 0, 0, 1]]]


def poses_in_odom(step):
    poses = {"odom": np.eye(4)}
    for link in step.tf.transforms:
        own = matrix(link.transform.translation, link.transform.rotation)
        assert link.child_frame_id not in poses
        poses[link.child_frame_id] = poses[link.header.frame_id] @ own
    return poses


@pytest.fixture
def convert(address, tmp_path):
    def run(bag, *flags, status=0, out="out", server=("--server", address)):
        command = [PROGRAM, bag, "-o", tmp_path / out, *server, *flags]
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=PATIENCE, check=False
        )
        assert done.returncode == status, done.stderr
        assert not list(tmp_path.glob(".facet-*"))
        return done.stderr

    return run


WALL = ideal(100, 64, 48, 0.2)


def wall(count):
    """A camera that slides to the right along a wall 2.5 m away, at 1 m/s."""
    noise = np.random.default_rng(1).integers(0, 255, (32, 60 + 2 * count), np.uint8)
    picture = cv2.resize(noise, None, fx=3, fy=3, interpolation=cv2.INTER_CUBIC)
    return [
        (side, START + t * PERIOD, picture[:, 4 * t + 8 * side :][:, :128].copy())
        for t in range(count)
        for side in (0, 1)
    ]


@pytest.fixture(scope="module")
def drive(data, address, tmp_path_factory):
    """Five frames of KITTI at half size, the steps of their bag, and the measured poses."""
    source, folder = data / "drives/kitti-odometry-06", tmp_path_factory.mktemp("drive")
    frames = [
        (side, START + t * PERIOD, cv2.pyrDown(cv2.imread(f"{source}/{name}/{13 + t:06}.png", 0)))
        for t in range(5)
        for side, name in enumerate(("left", "right"))
    ]
    cameras = ideal(707.0912 / 2, 601.8873 / 2, 183.1104 / 2, 0.53715)
    bag = write_bag(folder, "mcap", frames, cameras)
    command = [PROGRAM, bag, "-o", folder / "out", "--server", address]
    subprocess.run(command, check=True, timeout=PATIENCE)
    poses = [np.r_[p.reshape(3, 4), [[0, 0, 0, 1]]] for p in np.loadtxt(source / "poses.txt")]
    truth = [np.linalg.inv(poses[13]) @ pose for pose in poses[13:18]]
    return SimpleNamespace(
        frames=frames, cameras=cameras, steps=read_bag(folder / "out"), truth=truth
    )


def test_a_drives_odometry_and_frames_follow_the_measured_poses(drive):
    assert stamps(drive.steps) == [START + t * PERIOD for t in range(5)]
    first = poses_in_odom(drive.steps[0])
    np.testing.assert_allclose(first["base_link"], np.eye(4), atol=1e-9)
    np.testing.assert_allclose(first["camera_footprint"], np.eye(4), atol=1e-9)
    optical = [[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 1.65]]
    np.testing.assert_allclose(first["optical"][:3], optical, atol=0.1)
    assert drive.steps[0].odom.twist.covariance[0] >= 1e6
    for t, step in enumerate(drive.steps[1:], 1):
        poses, odom = poses_in_odom(step), step.odom
        assert (odom.header.frame_id, odom.child_frame_id) == ("odom", "base_link")
        pose = matrix(odom.pose.pose.position, odom.pose.pose.orientation)
        np.testing.assert_allclose(pose, poses["base_link"])
        np.testing.assert_allclose(poses["optical"], first["optical"] @ drive.truth[t], atol=0.1)
        speed = np.linalg.norm((drive.truth[t] - drive.truth[t - 1])[:3, 3]) * 1e9 / PERIOD
        np.testing.assert_allclose(vector(odom.twist.twist.linear), (speed, 0, 0), atol=0.5)
        for covariance in (odom.pose.covariance, odom.twist.covariance):
            assert (
                0
                < min(variances := np.linalg.eigvalsh(covariance.reshape(6, 6)))
                <= max(variances)
                < 1
            )


def test_a_drives_scan_and_depth_are_those_of_the_result(drive, client):
    step, cameras = drive.steps[0], [info(ROS2, drive.frames[0][2].shape, c) for c in drive.cameras]
    [result] = client.disparity_sequence([[f[2] for f in drive.frames[:2]]], calibration=cameras)
    scan, space = step.scan, result.free_space
    angles = np.linspace(scan.angle_min, scan.angle_max, len(scan.ranges))
    np.testing.assert_allclose(angles, space.angles(), atol=1e-6)
    np.testing.assert_allclose(np.diff(angles), scan.angle_increment, atol=1e-6)
    unknown, hit = np.array(space.ends) == "unknown", np.isfinite(scan.ranges)
    assert unknown.any()
    assert hit.sum() > 30
    np.testing.assert_array_equal(np.isnan(scan.ranges), unknown)
    np.testing.assert_allclose(scan.ranges[hit], space.ranges[hit], rtol=1e-6)
    assert scan.range_min < scan.ranges[hit].min() < scan.ranges[hit].max() < scan.range_max
    np.testing.assert_array_equal(depth_of(step), result.depth)
    assert step.info.header == step.depth.header
    assert (step.info.height, step.info.width) == result.depth.shape
    np.testing.assert_allclose(step.info.p, drive.cameras[0][3].ravel())
    np.testing.assert_allclose(step.info.k, drive.cameras[0][1].ravel())


def test_a_drives_boxes_hold_the_scans_near_ends(drive):
    for step in drive.steps:
        clear, *markers = step.objects.markers
        assert clear.action == clear.DELETEALL
        assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
        scan = step.scan
        angles = np.linspace(scan.angle_min, scan.angle_max, len(scan.ranges))
        near = (scan.ranges > 0) & (scan.ranges < 20)
        ends = np.array([np.cos(angles), np.sin(angles), 0 * angles])[:, near] * scan.ranges[near]
        inside = np.zeros(near.sum(), bool)
        for box in (marker for marker in markers if marker.type == marker.CUBE):
            assert (box.header, box.action) == (scan.header, box.ADD)
            assert box.color.a > 0
            pose = np.linalg.inv(matrix(box.pose.position, box.pose.orientation))
            beyond = abs(pose[:3, :3] @ ends + pose[:3, 3:]).T - vector(box.scale) / 2
            inside |= beyond[:, :2].max(axis=1) < 1
        assert inside.mean() > 0.7


def test_a_turn_to_the_left_and_a_mover_have_their_signs(client):
    frames = wall(1)
    camera = facet.StereoCamera(100, 100, 64, 48, 0.2)
    first = client.disparity(frames[0][2], frames[1][2], calibration=camera)
    turn = cv2.Rodrigues(np.array([0, -0.2, 0]))[0]
    motion = facet.CameraMotion(None, turn, np.array([0, 0, 1.0]), 0.9)
    mover = dataclasses.replace(first.objects[0], moving=True, velocity=(0.1, 0, 0), speed=2.0)
    second = dataclasses.replace(first, camera_motion=motion, time=0.5, objects=(mover,))
    header, odometer = image(ROS2, START, frames[0][2]).header, facet.ros.Odometer()
    odometer.add(dataclasses.replace(first, time=0.0), header)
    twist = odometer.add(second, header)[0]["twist"]["twist"]
    assert twist["angular"] == pytest.approx({"x": 0, "y": 0, "z": 0.4})
    assert twist["linear"] == pytest.approx({"x": 2 * np.cos(0.2), "y": -2 * np.sin(0.2), "z": 0})
    tail, tip = facet.ros.markers(second, header)["markers"][-1]["points"]
    assert [tip[axis] - tail[axis] for axis in "xyz"] == pytest.approx([0, -2, 0])


def test_eurocs_raw_views_are_rectified_by_camera_info_or_by_files(data, convert, tmp_path):
    rig = data / "rigs/euroc"
    files = [cv2.FileStorage(str(rig / f"cam{n}.yaml"), cv2.FILE_STORAGE_READ) for n in (0, 1)]

    def numbers(node):
        return np.array([node.at(i).real() for i in range(node.size())])

    lenses, mounts = [], []
    for file in files:
        fx, fy, cx, cy = numbers(file.getNode("intrinsics"))
        lenses += [np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])]
        lenses += [np.append(numbers(file.getNode("distortion_coefficients")), 0)]
        mounts.append(numbers(file.getNode("T_BS").getNode("data")).reshape(4, 4))
    between = np.linalg.inv(mounts[1]) @ mounts[0]
    r1, r2, p1, p2, *_ = cv2.stereoRectify(*lenses, (752, 480), between[:3, :3], between[:3, 3])
    cameras = [(lenses[1], lenses[0], r1, p1), (lenses[3], lenses[2], r2, p2)]
    frames = [
        (side, int(path.stem), cv2.imread(str(rig / name / path.name), 0))
        for path in sorted((rig / "left").iterdir())[:2]
        for side, name in enumerate(("left", "right"))
    ]
    bag = write_bag(tmp_path, "ros1", frames, cameras, ("/cam0/image_raw", "/cam1/image_raw"))
    assert "warning" not in convert(bag, "--scale", "0.5")
    convert(bag, "--scale", "0.5", "--calibration", rig / "camchain.yaml", out="files.mcap")
    steps, others = read_bag(tmp_path / "out"), read_bag(tmp_path / "files.mcap")
    assert stamps(steps) == stamps(others) == [frame[1] for frame in frames[::2]]
    np.testing.assert_allclose(steps[0].info.p, p1.ravel())
    assert not steps[0].info.d.any()
    assert np.linalg.norm(vector(steps[1].odom.pose.pose.position)) < 0.01  # It stands.
    middle, other = (np.median(depth_of(s[0])[200:280, 330:410]) for s in (steps, others))
    assert 1 < middle == pytest.approx(other, rel=0.1)


def test_rectified_views_are_left_alone_whatever_their_name(drive, convert, tmp_path):
    turns = [cv2.Rodrigues(np.array([angle, 0, angle]))[0] for angle in (0.01, -0.01)]
    raw = [([-0.3, 0.1, 0, 0, 0], c[1], r, c[3]) for c, r in zip(drive.cameras, turns, strict=True)]
    bag = write_bag(
        tmp_path, "ros1", drive.frames[:2], raw, ("/left/image_raw", "/right/image_raw")
    )
    convert(bag)
    np.testing.assert_array_equal(depth_of(read_bag(tmp_path / "out")[0]), depth_of(drive.steps[0]))
    assert "NOT_RECTIFIED" in convert(bag, "--rectify", out="forced")


def test_frames_are_paired_by_stamps_through_gaps_lag_and_repeats(convert, tmp_path):
    frames = wall(6)
    lefts = [frames[2 * t] for t in (0, 1, 2, 2, 3, 5)]
    rights = [
        (1, stamp + 500_000, pixels)
        for _, stamp, pixels in (frames[2 * t + 1] for t in (0, 2, 2, 3, 4, 5))
    ]
    topics = ("/left/image_rect/compressed", "/right/image_rect/compressed")
    distorted = [([0.3, 0, 0, 0, 0], *camera[1:]) for camera in WALL]
    bag = write_bag(tmp_path, "sqlite", lefts + rights, distorted, topics, png=True)
    assert "4 images were skipped" in convert(bag, server=())
    steps = read_bag(tmp_path / "out")
    assert stamps(steps) == [START + t * PERIOD for t in (0, 2, 3, 5)]
    for step in steps[1:]:
        np.testing.assert_allclose(vector(step.odom.twist.twist.linear), (0, -1, 0), atol=0.05)
        assert np.median(abs(depth_of(step) - 2.5)) < 0.02


@pytest.mark.parametrize("kind", ["ros1", "ros1-lz4", "mcap", "mcap-zstd", "sqlite"])
def test_a_bag_that_was_cut_off_keeps_the_steps_so_far(convert, tmp_path, kind):
    bag = write_bag(tmp_path, kind, wall(8), WALL)
    file = bag if bag.is_file() else next(bag.glob("in.*"))
    os.truncate(file, file.stat().st_size * 2 // 3)
    assert "is damaged or cut off" in convert(bag, status=2)
    found = stamps(read_bag(tmp_path / "out"))
    assert 3 <= len(found) < 8
    assert found == [START + t * PERIOD for t in range(len(found))]


def test_damage_in_the_middle_keeps_the_steps_before_it(convert, tmp_path):
    frames = wall(4)
    bag = write_bag(tmp_path, "ros1", frames, WALL)
    content = bytearray(bag.read_bytes())
    start = content.rindex(frames[4][2].tobytes())
    content[start - 100 : start] = b"\xff" * 100
    bag.write_bytes(content)
    assert "is damaged" in convert(bag, status=2)
    assert len(read_bag(tmp_path / "out")) == 2


def test_choices_are_listed_and_nothing_is_overwritten(convert, tmp_path):
    topics = ("/left/raw", "/right/raw", "/left/rect", "/right/rect")
    frames = [(side + more, *rest) for side, *rest in wall(1) for more in (0, 2)]
    bag = write_bag(tmp_path, "mcap", frames, topics=topics)
    listed = convert(bag, status=2).splitlines()[1:]
    assert listed == [f"  --left /left/{name} --right /right/{name}" for name in ("raw", "rect")]
    assert "\n  /right/raw" in convert(bag, "--left", "/nothing", status=2)
    assert "no CameraInfo for /left/rect" in convert(bag, "--left", "left/rect", status=2)
    assert "cannot read" in convert(Path(__file__), status=2)
    assert not (tmp_path / "out").exists()
    assert "exists" in convert(bag, status=2, out="in")


def test_a_terminal_shows_progress_and_ctrl_c_keeps_a_whole_bag(address, tmp_path):
    bag = write_bag(tmp_path, "mcap", wall(300), WALL)
    screen, terminal = pty.openpty()
    command = ["timeout", "-s", "KILL", str(PATIENCE), PROGRAM, bag, "-o", tmp_path / "out"]
    command.insert(1, "--foreground")  # Which passes a signal on once.
    with subprocess.Popen([*command, "--server", address], stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"] frame 2 of 300" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # Once the other side is closed.
            while os.read(screen, 1000):
                pass
    os.close(screen)
    assert process.returncode == 130
    assert 2 <= len(read_bag(tmp_path / "out")) < 300


def test_the_live_node_skips_stale_frames(monkeypatch):
    """Three frames arrive during each step."""
    frames, published, callbacks, done = wall(8), [], [], threading.Event()
    cameras = [info(ROS2, (96, 128), camera) for camera in WALL]
    arrivals = ([image(ROS2, *f[1:]) for f in frames[t : t + 2]] for t in range(0, 16, 2))

    def deliver(count):
        batch = list(itertools.islice(arrivals, count))
        for views in batch:
            callbacks[0](*views, *cameras)
        if not batch:
            done.set()

    def publisher(kind, topic, _):
        def publish(message):
            published.append((topic, message))
            if topic == "scan":
                deliver(3)

        return SimpleNamespace(msg_type=kind, publish=publish)

    stand_in = SimpleNamespace(
        init=lambda: None,
        create_node=lambda _: SimpleNamespace(create_publisher=publisher),
        spin=lambda _: (deliver(2), done.wait(PATIENCE)),
        Subscriber=lambda *_, qos_profile: None,
        TimeSynchronizer=lambda *_: SimpleNamespace(registerCallback=callbacks.append),
        qos_profile_sensor_data=None,
        set_message_fields=dict.update,
        **dict.fromkeys(["CameraInfo", "Image", "LaserScan", "TFMessage"], dict),
    )
    modules = "rclpy rclpy.qos message_filters rosidl_runtime_py sensor_msgs.msg tf2_msgs.msg"
    for name in modules.split():
        monkeypatch.setitem(sys.modules, name, stand_in)
    page = (Path(__file__).parents[2] / "docs/robots.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})  # noqa: S102
    assert [topic for topic, _ in published] == ["/tf", "scan"] * 3
    for t, (_, scan) in zip((1, 4, 7), published[1::2], strict=True):
        assert tuple(scan["header"]["stamp"].values()) == divmod(START + t * PERIOD, 10**9)
        assert np.nanmin(np.abs(scan["ranges"])) == pytest.approx(2.5, abs=0.1)
