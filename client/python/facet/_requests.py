"""Arrays and files to the parts of a request."""

import itertools
import os
import struct
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _api, _images
from ._errors import InvalidArgument, request_too_large
from ._types import ArrayOrFile, File, ImageSource, Raster

# By the samples' type and the number of channels.
_LAYOUTS = {
    ("uint8", 1): "GRAY8",
    ("uint16", 1): "GRAY16",
    ("float32", 1): "GRAY_FLOAT",
    ("uint8", 3): "RGB8",
    ("uint8", 4): "RGBA8",
}

_LARGEST_REQUEST_BYTES = 2**31 - 1


def read(file: File) -> bytes:
    return file if isinstance(file, bytes) else Path(file).read_bytes()


def serialize(request: _api.Message) -> bytes:
    if request.ByteSize() > _LARGEST_REQUEST_BYTES:
        raise request_too_large()
    payload: bytes = request.SerializeToString()
    return payload


def image(name: str, source: ImageSource | None, bgr: bool) -> _api.Message:
    if source is None:  # As cv2.imread returns for a missing file.
        raise InvalidArgument(f"`{name}` is None; give an array or a file", "IMAGE_MISSING")
    source, bgr = _images.plain(name, source), bgr and isinstance(source, np.ndarray)
    if not isinstance(source, np.ndarray):
        return _api.Image(encoded=read(source))
    dtype = np.dtype(np.float32) if source.dtype.kind == "f" else source.dtype
    channels = source.shape[2] if source.ndim == 3 else 1
    layout = _LAYOUTS.get((dtype.name, channels))
    if layout is None or source.ndim not in (2, 3):
        raise InvalidArgument(
            f"`{name}` is {source.dtype} of shape {source.shape}; give (height, width) of uint8, "
            "uint16 or floats from 0 to 1, or (height, width, 3 or 4) of uint8",
            "PIXELS_INVALID",
        )
    return _api.Image(
        raw={
            "width": source.shape[1],
            "height": source.shape[0],
            "layout": "PIXEL_LAYOUT_" + (layout.replace("RGB", "BGR") if bgr else layout),
            "data": source.astype(dtype.newbyteorder("<"), copy=False).tobytes(),
        }
    )


def mask(source: ImageSource | None) -> _api.Message | None:
    if source is None:
        return None
    source = _images.plain("mask", source)
    if isinstance(source, np.ndarray) and source.ndim == 2:  # Of any type, bool above all.
        source = (source != 0).astype(np.uint8)
    return image("mask", source, bgr=False)


def initial(source: ArrayOrFile | None) -> bytes | None:
    if source is None:
        return None
    return _field_file(source) if isinstance(source, np.ndarray) else read(source)


def chances(source: ArrayOrFile | None) -> bytes | None:
    if isinstance(source, np.ndarray) and source.dtype.kind != "f":
        source = source / (np.iinfo(source.dtype).max if source.dtype.kind == "u" else 1)
    return initial(source)


def fields(
    values: Iterable[ArrayOrFile] | None,
    scale: float | None,
    confidences: Iterable[ArrayOrFile] | None,
) -> Iterator[dict[str, Any]]:
    """The parts of each step's request that bring another method's field."""

    def each(name: str, sources: Iterable[ArrayOrFile] | None) -> Iterator[ArrayOrFile | None]:
        if isinstance(sources, str | bytes | os.PathLike):
            raise InvalidArgument(f"`{name}` is one file; give one for each step", "FIELD_INVALID")
        yield from itertools.repeat(None) if sources is None else sources
        raise InvalidArgument(
            f"`{name}` ends before the clip; give one for each step", "CLIP_LENGTH_MISMATCH"
        )

    both = zip(each("initial", values), each("initial_confidence", confidences), strict=True)
    for field, chance in both:
        yield {
            "initial": initial(field),
            "initial_scale": scale,
            "initial_confidence": chances(chance),
        }


def _field_file(field: NDArray[Any]) -> bytes:
    """A disparity as a PFM, or a flow as a FLO."""
    shape = field.shape
    if field.ndim == 4 and len(field) == 1:  # A batch of one.
        field = field[0]
    if field.ndim == 3 and len(field) <= 2 < field.shape[2]:  # Components first, as in PyTorch.
        field = field.transpose(1, 2, 0)
    if field.shape[2:] == (1,):
        field = field[..., 0]
    if field.dtype.kind not in "fiu" or field.ndim < 2 or field.shape[2:] not in ((), (2,)):
        raise InvalidArgument(
            f"`initial` is {field.dtype} of shape {shape}; give numbers, (height, width) "
            "for disparity, and (height, width, 2) or (2, height, width) for flow",
            "FIELD_INVALID",
        )
    height, width = field.shape[:2]
    samples = np.ma.filled(field.astype("<f4"), np.nan)  # type: ignore[no-untyped-call]
    if field.ndim == 2:
        return b"Pf\n%d %d\n-1\n%b" % (width, height, samples[::-1].tobytes())
    return b"PIEH%b%b" % (struct.pack("<ii", width, height), samples.tobytes())


def rasters(names: Collection[Raster]) -> _api.Message:
    known = [field.name for field in _api.RasterChoice.DESCRIPTOR.fields]
    if not set(names) <= set(known):
        raise InvalidArgument(
            f"`rasters` cannot be {names!r}: give a list from {', '.join(known)}", "OPTION_INVALID"
        )
    return _api.RasterChoice(**{name: name in names for name in known})
