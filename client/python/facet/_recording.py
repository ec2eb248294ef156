"""A bag's messages, also where its recorder was killed before it wrote an index."""

import collections
import contextlib
import io
import sqlite3
import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from rosbags.highlevel import AnyReader
from rosbags.rosbag1 import reader as ros1
from rosbags.rosbag2.storage_mcap import DECOMPRESSORS, read_string
from rosbags.typesys import Stores, get_typestore

from ._errors import InvalidArgument
from ._frames import sorted_frames

_Record: TypeAlias = tuple[str, str, int, bytes]  # Its topic, type, time in nanoseconds, and data.


class Recording:
    """rosbags reads by the index. Where it cannot, the files are read from their start."""

    def __init__(self, paths: list[Path], stack: contextlib.ExitStack) -> None:
        self._name = ", ".join(map(str, paths))
        self._files = [
            f for p in paths for f in (sorted_frames(p.iterdir()) if p.is_dir() else [p])
        ]
        self._reader: Any = None
        # The messages of each topic and type.
        self.counts: collections.Counter[tuple[str, str]] = collections.Counter()
        # Damage shows as any kind of exception, from rosbags and from what it calls.
        try:
            store = get_typestore(Stores.ROS2_HUMBLE)  # Older bags do not define their types.
            self._reader = stack.enter_context(AnyReader(paths, default_typestore=store))
            for entry in self._reader.connections:
                self.counts[entry.topic, entry.msgtype] += entry.msgcount
        except Exception as error:  # noqa: BLE001
            with contextlib.suppress(Exception):  # `messages` meets it again.
                self.counts.update(record[:2] for record, _ in self._scan())
            if not self.counts:
                raise InvalidArgument(
                    f"cannot read {self._name} ({error}); give a ROS 1 bag, or a ROS 2 bag's "
                    "folder or its .mcap or .db3 file",
                    "UNSUPPORTED_FORMAT",
                ) from None

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """Each with its topic and the time at which it was recorded."""
        try:
            if self._reader:
                chosen = [entry for entry in self._reader.connections if entry.topic in topics]
                for entry, time, data in self._reader.messages(chosen):
                    yield entry.topic, time, self._reader.deserialize(data, entry.msgtype)
            else:
                for (topic, kind, time, data), decode in self._scan():
                    if topic in topics:
                        yield topic, time, decode(data, kind)
        except Exception as error:  # noqa: BLE001
            raise InvalidArgument(
                f"{self._name} is damaged or cut off ({str(error) or type(error).__name__}); copy "
                "it again if there is a whole one",
                "FILE_DAMAGED",
            ) from None

    def _scan(self) -> Iterator[tuple[_Record, Any]]:
        cdr = get_typestore(Stores.ROS2_HUMBLE).deserialize_cdr
        for path in filter(Path.is_file, self._files):
            with path.open("rb") as file:
                start = file.readline(13)
                if start == b"#ROSBAG V2.0\n":
                    decode = get_typestore(Stores.ROS1_NOETIC).deserialize_ros1
                    yield from ((record, decode) for record in _scan_ros1(file, {}))
                elif start == b"\x89MCAP0\r\n":
                    yield from ((record, cdr) for record in _scan_mcap(file, {}, {}))
                elif start == b"SQLite format":
                    yield from ((record, cdr) for record in _scan_sqlite(path))


def _read(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise EOFError("it ends within a record")
    return data


def _has_more(file: BinaryIO) -> bool:
    return bool(file.read(1)) and file.seek(-1, io.SEEK_CUR) >= 0


def _scan_ros1(file: BinaryIO, topics: dict[int, tuple[str, str]]) -> Iterator[_Record]:
    while _has_more(file):
        header = ros1.Header.read(file)
        kind, size = header.get_uint8("op"), ros1.read_uint32(file)
        if kind == ros1.RecordType.CHUNK and header.get_string("compression") == "none":
            continue  # Its records follow, and those before a cut are whole.
        data = _read(file, size)
        if kind == ros1.RecordType.CHUNK:
            unpacked = ros1.decompressors[header.get_string("compression")](data)
            yield from _scan_ros1(io.BytesIO(unpacked), topics)
        elif kind == ros1.RecordType.CONNECTION:
            details = ros1.Header.read(io.BytesIO(struct.pack("<I", size) + data))
            name = details.get_string("type").replace("/", "/msg/")
            topics[header.get_uint32("conn")] = header.get_string("topic"), name
        elif kind == ros1.RecordType.MSGDATA:
            yield *topics[header.get_uint32("conn")], header.get_time("time"), data


def _scan_mcap(
    file: BinaryIO, types: dict[int, str], topics: dict[int, tuple[str, str]]
) -> Iterator[_Record]:
    footer, schema, channel, message, chunk = range(2, 7)
    while _has_more(file):
        kind, size = struct.unpack("<BQ", _read(file, 9))
        if kind == footer:
            return
        if kind == chunk:
            (unpacked_size,) = struct.unpack("<16xQ4x", _read(file, 28))
            compression, (size,) = read_string(file), struct.unpack("<Q", _read(file, 8))
            if compression:  # Otherwise its records follow.
                unpacked = DECOMPRESSORS[compression](_read(file, size), unpacked_size)
                yield from _scan_mcap(io.BytesIO(unpacked), types, topics)
            continue
        body = io.BytesIO(_read(file, size))
        key = int.from_bytes(body.read(2), "little")
        if kind == schema:
            types[key] = read_string(body)
        elif kind == channel:
            name = types.get(int.from_bytes(body.read(2), "little"), "")
            topics[key] = read_string(body), name
        elif kind == message:
            yield *topics[key], struct.unpack("<4xQ8x", body.read(20))[0], body.read()


def _scan_sqlite(path: Path) -> Iterator[_Record]:
    address = f"{path.resolve().as_uri()}?immutable=1"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
        database.execute("PRAGMA writable_schema = ON")  # Lets it read a file that is too short.
        yield from database.execute(
            "SELECT name, type, timestamp, data FROM messages "
            "CROSS JOIN topics ON topics.id = topic_id ORDER BY messages.id"
        )
