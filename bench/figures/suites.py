"""The suites of tests/worlds/suites.h, and what the command line asks of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .data import Array, Scene, entries
from .measures import mean_error, percent_off


def _family(scene: str) -> str | None:
    if scene in ("aloe-full", "wooden"):  # Far larger than the rest, and without public truth.
        return None
    if scene in ("artl", "motorcyclee", "pianol"):
        return "lighting"
    return next((f for f in ("eth3d", "kitti", "sintel") if scene.startswith(f)), "middlebury")


@dataclass(frozen=True)
class Suite:
    name: str
    error: Callable[[Array, Array], float]  # Of a field against the truth.
    base: float  # The error of `balanced` in release 3f867c6.

    def scenes(self, data: Path) -> list[Scene]:
        kind, family = self.name.split("-")
        folders = entries(data / "other" / kind if family == "other" else data / kind, "*/")
        scenes = [Scene(one) for one in folders if family in ("other", _family(one.name))]
        if not scenes:
            raise FileNotFoundError(f"{data / kind} has no scene of {self.name}")
        return scenes


_OUTLIERS = partial(percent_off, pixels=3, share=0.05)
SUITES = {
    suite.name: suite
    for suite in (
        Suite("stereo-middlebury", partial(percent_off, pixels=1), 7.29),
        Suite("stereo-lighting", partial(percent_off, pixels=1), 13.4),
        Suite("stereo-eth3d", partial(percent_off, pixels=1), 5.45),
        Suite("stereo-kitti", _OUTLIERS, 5.39),
        Suite("stereo-other", partial(percent_off, pixels=2), 14.8),
        Suite("flow-middlebury", mean_error, 0.127),
        Suite("flow-sintel", mean_error, 4.06),
        Suite("flow-kitti", _OUTLIERS, 8.25),
        Suite("flow-other", mean_error, 1.19),
    )
}


@dataclass(frozen=True)
class Run:
    data: Path
    presets: list[str]  # If empty, each figure has its usual ones.
    suites: list[Suite]
    no_peers: bool
    ranged: bool
    scenes: bool
    output: Path | None
