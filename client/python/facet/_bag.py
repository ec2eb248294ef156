"""From a stereo camera's bag to a bag of scans, depth, odometry and objects."""

import argparse
import collections
import contextlib
import itertools
import os
import re
import signal
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _images, ros
from ._client import Client
from ._errors import Error, InvalidArgument, ResourceExhausted, Unavailable
from ._local import LOCAL
from ._types import InputWarning, Result

if TYPE_CHECKING:
    from ._recording import Recording

_TYPES = {
    "/facet/scan": "sensor_msgs/msg/LaserScan",
    "/facet/depth/image": "sensor_msgs/msg/Image",
    "/facet/depth/camera_info": "sensor_msgs/msg/CameraInfo",
    "/facet/objects": "visualization_msgs/msg/MarkerArray",
    "/facet/odom": "nav_msgs/msg/Odometry",
    "/tf": "tf2_msgs/msg/TFMessage",
}
# What a right view's topic says, and the left one's in its place.
_SIDES = {"right": "left", "cam1": "cam0", "infra2": "infra1", "fisheye2": "fisheye1"}
# These go to the solver under their own names.
_SOLVER_FLAGS: dict[str, tuple[Any, str]] = {
    "preset": (str, "such as realtime or fast"),
    "scale": (float, "solve at this share of the size"),
    "max_disparity": (int, "in pixels"),
    "min_confidence": (float, "leave less sure pixels out of the depth image"),
    "max_depth": (float, "leave farther pixels out of it, in metres"),
    "up": (lambda text: [float(x) for x in text.split(",")], "X,Y,Z in the optical frame"),
    "camera_height": (float, "in metres; with --up it gives the ground where none is in view"),
    "step_height": (float, "what rises or falls by more metres ends a ray"),
    "clearance": (float, "what is more metres above the ground ends none"),
    "field_of_view": (float, "of views that are rectified here, in degrees"),
    "calibration_unit": (str, "m, cm or mm"),
    "mask": (Path, "an image that is black where the left view is to be left out"),
    "threads": (int, "at most this many"),
}


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("facet-bag", description=__doc__)
    add = parser.add_argument
    add("bags", nargs="+", type=Path, metavar="IN", help="a ROS 1 or ROS 2 bag, or its parts")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help="a new folder or .mcap")
    add("--left", metavar="TOPIC", help="of Image or CompressedImage; found by default")
    add("--right", metavar="TOPIC")
    add("--tolerance", type=float, default=0.002, help="seconds between a pair's stamps (0.002)")
    add("--calibration", type=Path, action="append", metavar="FILE", help="in place of CameraInfo")
    add("--rectify", action=argparse.BooleanOptionalAction, help="whether the views are raw")
    add("--trust-calibration", action="store_true", help="only warn of a doubtful one")
    add("--odom-frame", default="odom", metavar="NAME")
    add("--base-frame", default="base_link", metavar="NAME")
    add("--server", metavar="HOST:PORT", help="in place of a private one")
    for name, (kind, text) in _SOLVER_FLAGS.items():
        add("--" + name.replace("_", "-"), type=kind, help=text)
    return parser.parse_args()


def _say(text: str) -> None:
    """Names the command's flags in place of keywords. A bag's text cannot steer the terminal."""
    text = re.sub(r"`(\w+)`", lambda name: "--" + name[1].replace("_", "-"), text)
    text = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    print("\r\x1b[K" * sys.stderr.isatty() + text, file=sys.stderr)


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        bar = "#" * (30 * done // total)
        print(f"\r[{bar:-<30}] frame {done} of {total}", end="", file=sys.stderr, flush=True)


def _topics(recording: "Recording", *types: str) -> dict[str, int]:
    found = sorted(recording.counts.items())
    return {name: n for (name, kind), n in found if n and kind.split("/")[-1] in types}


def _choose_views(images: Iterable[str], left: str | None, right: str | None) -> tuple[str, str]:
    def rightness(topic: str) -> tuple[str, int]:
        return re.subn("|".join(_SIDES), lambda word: _SIDES[word[0]], topic.lower())

    def is_pair(first: str, second: str) -> bool:
        (one, fewer), (other, more) = rightness(first), rightness(second)
        return first != second if left and right else one == other and fewer < more

    lefts, rights = (
        [name for name in images if not given or name.lstrip("/") == given.lstrip("/")]
        for given in (left, right)
    )
    pairs = [(first, second) for first in lefts for second in rights if is_pair(first, second)]
    if len(pairs) == 1:
        return pairs[0]
    if pairs:
        choices = "".join(f"\n  --left {first} --right {second}" for first, second in pairs)
        raise InvalidArgument(f"the bag has several stereo pairs; choose one of these:{choices}")
    choices = "".join(f"\n  {name}" for name in images) or " it has none"
    raise InvalidArgument(f"give --left and --right, two of the bag's topics of images:{choices}")


def _camera_infos(recording: "Recording", views: tuple[str, str]) -> list[Any]:
    """The first message of the topic whose name starts most like each view's."""
    infos = []
    for view, other in (views, views[::-1]):
        shared = {t: len(os.path.commonprefix([t, view])) for t in _topics(recording, "CameraInfo")}
        topic = max(shared, key=shared.__getitem__, default="")
        if shared.get(topic, 0) <= len(os.path.commonprefix([topic, other])):
            raise InvalidArgument(
                f"the bag has no CameraInfo for {view}; give the camera's files with --calibration"
            )
        infos.append(next(recording.messages([topic]))[2])
    return infos


def _seem_raw(views: tuple[str, str], infos: list[Any]) -> bool:
    """A CameraInfo describes the raw camera also beside rectified views, so the name counts."""

    def is_ideal(info: Any) -> bool:
        d, k, r, p = (getattr(info, n if hasattr(info, n) else n.upper()) for n in "dkrp")
        same = np.allclose(k, np.reshape(p, (3, 4))[:, :3].flat) and np.allclose(r, np.eye(3).flat)
        return not (np.any(k) and np.any(r)) or (same and not np.any(d))

    named = re.search("(?<![a-z])rect", views[0].lower())
    return not named and not (infos and all(map(is_ideal, infos)))


class _Frame(NamedTuple):
    stamp: int
    recorded: int
    image: Any


def _pairs(
    messages: Iterable[tuple[str, int, Any]], views: tuple[str, str], tolerance: float
) -> Iterator[tuple[_Frame, _Frame]]:
    """By rising stamps. A frame waits for its partner while the next 50 of its view come."""
    waiting: list[collections.deque[_Frame]] = [collections.deque(maxlen=50) for _ in views]
    last = -1
    for topic, recorded, image in messages:
        side = views.index(topic)
        frame = _Frame(_images.stamp(image.header) or recorded, recorded, image)
        gaps = [abs(other.stamp - frame.stamp) for other in waiting[1 - side]]
        if not gaps or min(gaps) > tolerance * 1e9:
            waiting[side].append(frame)
            continue
        partner = waiting[1 - side][gaps.index(min(gaps))]
        del waiting[1 - side][gaps.index(min(gaps))]
        left, right = (partner, frame) if side else (frame, partner)
        if left.stamp / 10**9 > last / 10**9:  # As the service will compare them.
            last = left.stamp
            # A driver may leave the stamp at 0.
            image_stamp = left.image.header.stamp
            image_stamp.sec, image_stamp.nanosec = divmod(last, 10**9)
            yield left, right


def _message(store: Any, kind: tuple[Any, Any], value: Any) -> Any:
    """What rosbags takes for a field of this kind. None gives the default."""
    node, detail = kind
    if node.name == "BASE":
        return value or ("" if detail[0] == "string" else 0)
    if node.name == "NAME":
        parts = {n: _message(store, k, (value or {}).get(n)) for n, k in store.fielddefs[detail][1]}
        return store.types[detail](**parts)
    item = detail[0]
    if item[0].name == "NAME":
        return [_message(store, item, entry) for entry in value or ()]
    return np.array(memoryview(value) if isinstance(value, bytes) else value or (), item[1][0])


class _Conversion:
    def __init__(self, args: argparse.Namespace, stack: contextlib.ExitStack) -> None:
        from ._recording import Recording  # It needs the extra.

        self._args, self._stack = args, stack
        self._recording = Recording(args.bags, stack)
        images = _topics(self._recording, "Image", "CompressedImage")
        self._views = _choose_views(images, args.left, args.right)
        self._counts = [images[view] for view in self._views]
        self._steps = 0
        self._interrupted = False

    def run(self) -> int:
        from rosbags.rosbag2 import StoragePlugin, Writer

        self._catch_signals()
        output = self._args.output
        output.parent.mkdir(parents=True, exist_ok=True)
        stage = tempfile.TemporaryDirectory(prefix=".facet-", dir=output.parent)
        folder = Path(self._stack.enter_context(stage), output.stem)
        failure = None
        # Every distribution of ROS 2 that has MCAP reads version 8.
        with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            try:
                self._write(writer)
            except Error as error:
                failure = error
        if self._steps:
            _refuse_existing(output)
            (folder / f"{folder.name}.mcap" if output.suffix == ".mcap" else folder).rename(output)
            _say(f"{self._steps} steps of {' and '.join(self._views)} written to {output}")
        if self._interrupted:
            return 130
        if failure:
            raise failure
        cause = "no partner within --tolerance, or a stamp that does not rise"
        if not self._steps:
            raise InvalidArgument(f"every frame of {self._views[0]} has {cause}")
        if skipped := sum(self._counts) - 2 * self._steps:
            _say(f"warning: {skipped} images were skipped for {cause} [FRAMES_MISSING]")
        return 0

    def _catch_signals(self) -> None:
        """The step in hand is finished, so that the bag is whole. A second signal does not wait."""

        def interrupt(number: int, _: object) -> None:
            self._interrupted = True
            signal.signal(number, signal.default_int_handler)

        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
                signal.signal(number, interrupt)

    def _solve(self) -> Iterator[tuple[Result, _Frame]]:
        args, taken = self._args, []
        infos = [] if args.calibration else _camera_infos(self._recording, self._views)
        pairs = _pairs(self._recording.messages(self._views), self._views, args.tolerance)
        if (first := next(pairs, None)) is None:
            return
        solver = self._stack.enter_context(Client(args.server)) if args.server else LOCAL
        terms: dict[str, Any] = {name: getattr(args, name) for name in _SOLVER_FLAGS} | {
            "calibration": args.calibration or infos,
            "trust_calibration": args.trust_calibration or None,
            "rasters": ["depth"],
        }
        images = [frame.image for frame in first]

        def rows_agree(rectify: bool) -> bool:
            try:
                summary = solver.disparity(*images, rectify=rectify, **terms).summary
            except InvalidArgument:
                return False
            return all(warning.code != "NOT_RECTIFIED" for warning in summary.warnings)

        def frames(pairs: Iterable[tuple[_Frame, _Frame]]) -> Iterator[tuple[Any, Any]]:
            for left, right in itertools.takewhile(lambda _: not self._interrupted, pairs):
                taken.append(left)
                yield left.image, right.image

        if (rectify := args.rectify) is None:
            rectify = _seem_raw(self._views, infos)
            # Names may lie: converters of KITTI call its rectified views image_raw.
            rectify ^= not rows_agree(rectify) and rows_agree(not rectify)
        every = frames(itertools.chain([first], pairs))
        with contextlib.closing(
            solver.disparity_sequence(every, rectify=rectify, **terms)
        ) as steps:
            for step in steps:
                yield step, taken.pop()

    def _write(self, writer: Any) -> None:
        from rosbags.interfaces import Nodetype
        from rosbags.typesys import Stores, get_typestore

        store = get_typestore(Stores.ROS2_HUMBLE)
        outlets = [writer.add_connection(*entry, typestore=store) for entry in _TYPES.items()]
        odometer = ros.Odometer(self._args.odom_frame, self._args.base_frame)
        told = set()
        for step, frame in self._solve():
            header = frame.image.header
            odometry, tf = odometer.add(step, header)
            tf["transforms"] += ros.footprint(step, header)["transforms"]
            makers = (ros.laser_scan, ros.depth_image, ros.camera_info, ros.markers)
            contents = [*(make(step, header) for make in makers), odometry, tf]
            for outlet, fields in zip(outlets, contents, strict=True):
                message = _message(store, (Nodetype.NAME, outlet.msgtype), fields)
                writer.write(outlet, frame.recorded, store.serialize_cdr(message, outlet.msgtype))
            for warning in step.summary.warnings:
                if warning.code not in told:
                    told.add(warning.code)
                    _say(f"warning: step {self._steps}: {warning}")
            self._steps += 1
            _show_progress(self._steps, min(self._counts))


def _refuse_existing(output: Path) -> None:
    is_empty_folder = output.is_dir() and output.suffix != ".mcap" and not any(output.iterdir())
    if os.path.lexists(output) and (output.is_symlink() or not is_empty_folder):
        raise InvalidArgument(f"{output} exists; move or delete it, or choose another --output")


def main() -> int:
    """Returns the exit status, which is as that of the command facet."""
    args = _parse()
    warnings.simplefilter("ignore", InputWarning)  # Each code is told once, with its step.
    try:
        _refuse_existing(args.output)
        for path in (*args.bags, *(args.calibration or ()), args.mask):
            if path and not os.access(path, os.R_OK):
                raise InvalidArgument(f"{path} is missing or cannot be read; check its path")
        with contextlib.closing(contextlib.ExitStack()) as stack:
            return _Conversion(args, stack).run()
    except ModuleNotFoundError as error:
        _say(f"error: {error}; install facet-client with its extra, as facet-client[bags]")
        return 1
    except (Error, OSError) as error:
        _say(f"error: {error}")
        busy = isinstance(error, Unavailable | ResourceExhausted)
        return 2 if isinstance(error, InvalidArgument) else 3 if busy else 1
    except KeyboardInterrupt:
        return 130
