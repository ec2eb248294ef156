"""Redoes Section 5 of the paper, and tries the extensions that its Section 6 proposes."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import cv2  # type: ignore[import]
import numpy as np

import facet

from . import peers, pictures
from .data import Array, Scene, Table
from .measures import mean_error, percent_off
from .suites import Run

# With lambda, alpha1 and alpha2 from the paper's captions.
SCENES = {
    "stereo/venus": (2.5, 0.005, 300),
    "stereo/cones": (0.5, 0.005, 50),
    "stereo/dolls": (1.5, 0.01, 80),
    "flow/wooden": (0.5, 0.01, 150),
    "flow/rubberwhale": (0.05, 0.005, 7),
    "flow/hydrangea": (0.15, 0.01, 35),
}
# The scene on which the paper tries another first stage, and the sheet shows the variations.
SHOWCASE = "flow/rubberwhale"
METHODS = ("direct", "direct, 8 neighbours", "two-stage", "balanced")
SHOWN = (
    "two-stage from DeepFlow",
    "direct from zero",
    "direct from balanced",
    "direct, robust, relit",
)


def _relit(scene: Scene) -> Array:
    second = cv2.imread(str(scene.second))[..., ::-1]
    gain = np.linspace(0.5, 0.9, second.shape[1])[:, None]
    return np.asarray(np.minimum(gain * second + 0.1 * 255 + 0.5, 255), np.uint8)


def _solves(scene: Scene) -> dict[str, facet.Result]:
    lambda_, alpha1, alpha2 = SCENES[scene.name]
    direct = partial(scene.solve, "paper", lambda_=lambda_)
    two_stage = partial(scene.solve, "two-stage", alpha1=alpha1, alpha2=alpha2)
    usual = (direct(), direct(neighborhood=8), two_stage(), scene.solve("balanced", ranged=True))
    results = dict(zip(METHODS, usual, strict=True))
    results["direct, 300 iterations"] = direct(iterations=300)
    results["direct from zero"] = direct(initial=np.zeros_like(results["direct"].field))
    results["direct from balanced"] = direct(initial=results["balanced"].field)
    if scene.name == SHOWCASE:
        results["two-stage from DeepFlow"] = two_stage(initial=peers.run("DeepFlow", scene).field)
    for method, solve in (("direct", direct), ("two-stage", two_stage)):
        results[f"{method}, relit"] = solve(second=_relit(scene))
        results[f"{method}, robust"] = solve(data_term="robust")
        results[f"{method}, robust, relit"] = solve(data_term="robust", second=_relit(scene))
    return results


def experiments(run: Run) -> Iterator[tuple[str, Table]]:
    tiles, variations = {}, {}
    for name in SCENES:
        scene = Scene(run.data / name)
        results = _solves(scene)
        table: Table = defaultdict(dict)
        for method, result in results.items():
            if scene.truth_file.exists():
                table[method]["Error"] = mean_error(result.field, scene.truth)
            table[method] |= {
                "Regions": len(result.regions),
                "Energy": result.summary.energy,
                "ms": result.summary.solve_ms,
                "% over 0.5 px from direct": percent_off(
                    result.field, results["direct"].field, 0.5
                ),
            }
            picture = pictures.preview(scene, result.field, result.labels)
            if method in METHODS:
                tiles[f"{scene.folder.name}: {method}"] = picture
            elif method in SHOWN and name == SHOWCASE:
                variations[f"{scene.folder.name}: {method}"] = picture
        if scene.truth_file.exists():
            table["zero itself"]["Error"] = mean_error(np.zeros_like(scene.truth), scene.truth)
        yield name, table
    if run.output:
        pictures.save(run.output / "experiments.jpg", pictures.contact_sheet(tiles | variations))
