"""PIL's images and ROS's messages as arrays, without importing either."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgument
from ._types import ArrayOrFile, ImageSource, PilImage, RosImage

# Of each of ROS's encodings: a sample's type, a pixel's samples, and those that are used, which
# are grey, or red, green and blue. A camera's alpha means nothing, and some leave it at 0.
_ENCODINGS = {
    "mono8|8UC1|bayer_[rgb]{4}8|nv12|nv21|nv24": ("u1", 1, [0]),
    "mono16|16UC1|bayer_[rgb]{4}16": ("u2", 1, [0]),
    "32FC1": ("f4", 1, [0]),
    "yuv422|uyvy": ("u1", 2, [1]),
    "yuv422_yuy2|yuyv": ("u1", 2, [0]),
    "rgb8": ("u1", 3, [0, 1, 2]),
    "bgr8|8UC3": ("u1", 3, [2, 1, 0]),
    "rgba8": ("u1", 4, [0, 1, 2]),
    "bgra8|8UC4": ("u1", 4, [2, 1, 0]),
    # Raw pixels are deep only in grey, to which green is nearest.
    "(rgb|bgr)16|16UC3": ("u2", 3, [1]),
    "(rgb|bgr)a16|16UC4": ("u2", 4, [1]),
}


def plain(name: str, source: ImageSource) -> ArrayOrFile:
    """An array or a file stays as it is. The others' arrays have red first."""
    if isinstance(source, PilImage):
        return _from_pil(source)
    if isinstance(source, RosImage):
        return _from_ros(name, source) if hasattr(source, "encoding") else bytes(source.data)
    if not isinstance(source, np.ndarray | str | bytes | os.PathLike):
        raise InvalidArgument(
            f"`{name}` is a {type(source).__name__}; give a file, an array, or an image of PIL "
            "or ROS",
            "IMAGE_INVALID",
        )
    return source


def _from_pil(image: PilImage) -> NDArray[Any]:
    """Grey, RGB or RGBA. Samples that fit none of them stay as they are, to be refused."""
    # PIL's own conversions would clip the first two kinds to 8 bits.
    if image.mode == "F":
        return np.asarray(image)
    if image.mode.startswith("I"):
        samples = np.asarray(image)
        narrow = samples.astype(np.uint16)  # Older versions open a 16-bit PNG with 32 bits.
        return narrow if np.array_equal(narrow, samples) else samples
    if image.mode in ("1", "L", "RGB") and "transparency" not in image.info:
        return np.asarray(image.convert("L") if image.mode == "1" else image)
    return np.asarray(image.convert("RGBA"))


def _from_ros(name: str, image: Any) -> NDArray[Any]:
    layout = next((v for k, v in _ENCODINGS.items() if re.fullmatch(k, image.encoding)), None)
    if layout is None:
        raise InvalidArgument(
            f"`{name}` has the encoding {image.encoding!r:.40}; give mono, RGB, BGR, Bayer or YUV",
            "PIXELS_INVALID",
        )
    kind, channels, used = layout
    sample = np.dtype((">" if image.is_bigendian else "<") + kind)
    data, pixel = bytes(image.data), channels * sample.itemsize
    if not 0 < image.width * pixel <= image.step <= len(data) / max(image.height, 1):
        raise InvalidArgument(
            f"`{name}` has {len(data)} bytes in rows of {image.step}, which do not hold "
            f"{image.width}x{image.height} pixels of {image.encoding}; check its publisher",
            "PIXELS_INVALID",
        )
    shape, strides = (image.height, image.width, channels), (image.step, pixel, sample.itemsize)
    pixels: NDArray[Any] = np.ndarray(shape, sample, data, strides=strides)[..., used]
    if not image.encoding.startswith("bayer"):
        return pixels
    # Whatever the pattern, these weights give each pixel a half of green, and the rest evenly.
    sums = np.pad(pixels[..., 0].astype(np.uint32), 1, "reflect")
    sums = sums[:-2] + 2 * sums[1:-1] + sums[2:]
    return np.array((sums[:, :-2] + 2 * sums[:, 1:-1] + sums[:, 2:] + 8) // 16, sample)


def stamp(header: Any) -> int:
    """In nanoseconds. rospy has its own names for the two parts."""
    time = header.stamp
    seconds, rest = (time.sec, time.nanosec) if hasattr(time, "sec") else (time.secs, time.nsecs)
    return int(seconds) * 10**9 + int(rest)
