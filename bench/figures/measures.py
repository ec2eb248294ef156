"""How far a result is from the truth."""

from statistics import fmean

import numpy as np

import facet

from .data import Array, Table


def lengths(field: Array) -> Array:
    return np.asarray(np.linalg.norm(np.atleast_3d(field), axis=2))


def is_known(truth: Array) -> Array:
    return np.asarray(np.isfinite(lengths(truth)))


def is_right(field: Array, truth: Array, pixels: float, share: float = 0) -> Array:
    """For each known pixel: whether the field is within `pixels` of the truth, or `share` of it."""
    right = lengths(field - truth) <= np.maximum(pixels, share * lengths(truth))
    return np.asarray(right[is_known(truth)])


def percent_off(field: Array, truth: Array, pixels: float, share: float = 0) -> float:
    return float(100 - 100 * is_right(field, truth, pixels, share).mean())


def mean_error(field: Array, truth: Array) -> float:
    return float(np.nanmean(lengths(field - truth), dtype=float))


def with_mean(table: Table) -> Table:
    rows = list(table.values())
    return {**table, "Mean": {key: fmean(row[key] for row in rows) for key in rows[0]}}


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
