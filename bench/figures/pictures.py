"""Previews of fields, the contact sheet, and the plots."""

from pathlib import Path
from typing import Any

import cv2  # type: ignore[import]
import matplotlib.pyplot as plt  # type: ignore[import]
import numpy as np

from .data import PRESETS, Array, Scene, Table
from .measures import lengths

# Okabe and Ito's, which stay apart for colour-blind readers.
COLORS = "#0072b2 #56b4e9 #009e73 #000000 #d55e00 #e69f00 #cc79a7 #999999 #882255"
plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "facet"})


def preview(scene: Scene, field: Array, labels: Array | None) -> Array:
    """In the truth's colours, so that the methods' pictures of a scene can be compared."""
    has_truth = scene.truth_file.exists()
    sizes = lengths(scene.truth) if has_truth else np.array([0, scene.range / 2])
    low, high = np.nanpercentile(sizes, [1, 99])
    if scene.is_flow:
        hue = np.arctan2(field[..., 1], field[..., 0]) / (2 * np.pi) % 1
        strength = np.minimum(lengths(field) / high, 1)[..., None]
        colors = 1 - strength * (1 - plt.cm.hsv(hue)[..., :3])
    else:
        colors = plt.cm.turbo((field - low) / (high - low))[..., :3]
    if labels is not None:
        steps = (np.diff(labels, axis=i, append=labels.take([-1], i)) != 0 for i in (0, 1))
        colors[np.logical_or(*steps)] /= 2
    return np.asarray(255 * np.nan_to_num(colors), np.uint8)


def save(path: Path, picture: Array) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    plt.imsave(path, picture)


def contact_sheet(tiles: dict[str, Array]) -> Array:
    """Four in a row, at one size and under their captions."""
    cells = []
    for caption, picture in tiles.items():
        small = cv2.resize(picture, (292, 210), interpolation=cv2.INTER_AREA)
        cell = np.pad(small, [(22, 0), (0, 4), (0, 0)], constant_values=255)
        cells.append(cv2.putText(cell, caption, (0, 17), 0, 0.42, (0, 0, 0), 1, cv2.LINE_AA))
    return np.vstack([np.hstack(cells[i : i + 4]) for i in range(0, len(cells), 4)])


def _panels(count: int, width: float) -> Any:
    return plt.subplots(1, count, figsize=(width, 4), squeeze=False, layout="tight")[1][0]


def plot_confidence(path: Path, curves: dict[str, Array]) -> None:
    """A curve holds each bin's share of the pixels, and those said and found to be right."""
    (axes,) = _panels(1, 6.2)
    axes.plot([0, 100], [0, 100], "--", color="grey")
    for (suite, bins), color in zip(curves.items(), COLORS.split(), strict=False):
        share, stated, right = bins[:, bins[0] > 0.003]  # Less is mostly one patch of one scene.
        axes.plot(100 * stated / share, 100 * right / share, color=color, label=suite)
        axes.scatter(100 * stated / share, 100 * right / share, 4 + 250 * share, color, alpha=0.5)
    axes.set(xlabel="Stated confidence, %", ylabel="% of values that are right")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    plt.savefig(path, metadata={"Date": None})


def plot_speed(path: Path, tables: dict[str, Table]) -> None:
    for axes, (suite, table) in zip(_panels(len(tables), 10), tables.items(), strict=True):
        points = {method: (row["ms"], row["Error"]) for method, row in table.items()}
        for label, style, own in (("facet", "o-", True), ("OpenCV", "s--", False)):
            line = [point for method, point in points.items() if (method in PRESETS) == own]
            axes.plot(*zip(*line, strict=True), style, label=label)
        for method, point in points.items():
            axes.annotate(method, point, xytext=(0, 7), textcoords="offset points", ha="center")
        axes.margins(0.15)
        axes.set(title=suite, xlabel="ms a pair, on two threads", ylabel="Error", xscale="log")
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(plt.LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.legend(loc="lower right", ncols=2)
    plt.savefig(path, metadata={"Date": None})
