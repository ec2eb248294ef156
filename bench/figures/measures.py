"""How far a result is from the truth."""

import numpy as np

import facet

from .data import Array


def percent_off(field: Array, truth: Array, pixels: float, share: float = 0) -> float:
    """Of the known truth: where the field misses by over `pixels`, and by over `share` of it."""
    miss, length = (np.linalg.norm(np.atleast_3d(v), axis=2) for v in (field - truth, truth))
    right = miss <= np.maximum(pixels, share * length)
    return float(100 - 100 * right[np.isfinite(length)].mean())


def overlap(a: Array, b: Array) -> float:
    """The intersection over union of two masks."""
    return np.count_nonzero(a & b) / max(np.count_nonzero(a | b), 1)


def edges(box: facet.Box) -> Array:
    """Left, top, right and bottom."""
    return np.array([box.x, box.y, box.x + box.width, box.y + box.height])


def area(box: Array) -> float:
    return float(max(box[2] - box[0], 0) * max(box[3] - box[1], 0))


def shared_area(a: Array, b: Array) -> float:
    return area(np.array([*np.maximum(a, b)[:2], *np.minimum(a, b)[2:]]))


def box_overlap(a: Array, b: Array) -> float:
    return shared_area(a, b) / (area(a) + area(b) - shared_area(a, b))
