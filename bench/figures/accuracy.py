"""The errors of pairs with known truth, and how well the confidence and occlusion foretell them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import fmean, geometric_mean, median

import numpy as np

import facet

from . import peers, pictures
from .data import PRESETS, Array, Figures, Scene, Table, image
from .measures import is_known, is_right, with_mean
from .suites import SUITES, Run, Suite

SURE = 230  # 90%.


def _score(run: Run, suite: Suite, scene: Scene, method: str) -> Figures:
    labels = None
    if method in peers.STEREO | peers.FLOW:
        field, ms = peers.run(method, scene)
        figures = {"ms": ms}
    else:
        result = scene.solve(method, run.ranged)
        field, labels = result.field, result.labels
        figures = {"ms": result.summary.solve_ms, "Regions": len(result.regions)}
    if run.output:
        path = run.output / method.lower().replace(" ", "-") / f"{scene.name}.png"
        pictures.save(path, pictures.preview(scene, field, labels))
    return {"Error": suite.error(field, scene.truth), **figures}


def errors(run: Run) -> Iterator[tuple[str, Table]]:
    regions: Table = defaultdict(dict)
    for kind, others in (("stereo", peers.STEREO), ("flow", peers.FLOW)):
        methods = [*([] if run.no_peers else others), *(run.presets or PRESETS)]
        suites = [suite for suite in SUITES.values() if suite.name.startswith(kind)]
        table: Table = defaultdict(dict)
        for suite in (suite for suite in suites if suite in run.suites):
            scenes = suite.scenes(run.data)
            for method in methods:
                rows = {scene.name: _score(run, suite, scene, method) for scene in scenes}
                table[suite.name][method] = fmean(row["Error"] for row in rows.values())
                if method not in others:
                    regions[suite.name][method] = median(row["Regions"] for row in rows.values())
                if run.scenes:
                    yield f"{suite.name} ({method})", with_mean(rows)
        if len(table) == len(suites):
            table["Index"] = {
                method: geometric_mean(table[suite.name][method] / suite.base for suite in suites)
                for method in methods
            }
        yield f"Errors in {kind}", table
    yield "Regions in the median scene", regions


def _levels(result: facet.Result, truth: Array, share: float) -> Array:
    """By level of confidence: the share that has it, that is said to be right, and that is."""
    levels, right = result.confidence[is_known(truth)], is_right(result.field, truth, 1, share)
    counts = np.bincount(levels, minlength=256)
    sums = [counts, counts * np.arange(256) / 255, np.bincount(levels, right, 256)]
    return np.array(sums) / len(levels)


def _bins(levels: Array) -> Array:
    return np.array([np.bincount(np.arange(256) * 10 // 256, row) for row in levels])


def _reliability(levels: Array) -> Figures:
    sure, _, sure_and_right = levels[:, SURE:].sum(axis=1)
    _, stated, right = _bins(levels)
    return {
        "% sure": 100 * sure,
        "% of those wrong": 100 - 100 * sure_and_right / sure,
        "Gap": 100 * abs(stated - right).sum(),
    }


def confidence(run: Run) -> Iterator[tuple[str, Table]]:
    for preset in run.presets or ["balanced"]:
        table, curves = {}, {}
        for suite in run.suites:
            scenes = suite.scenes(run.data)
            levels = np.array([_levels(s.solve(preset, run.ranged), s.truth, 0.05) for s in scenes])
            curves[suite.name] = _bins(levels.mean(axis=0))
            table[suite.name] = _reliability(levels.mean(axis=0))
            if len(levels) > 2 and not suite.name.endswith("other"):
                table[f"{suite.name}, outside the fit"] = _reliability(levels[2::3].mean(axis=0))
        if run.output:
            pictures.plot_confidence(run.output / "confidence.svg", curves)
        yield f"Confidence ({preset})", table


def maps(data: Path, preset: str) -> Table:
    table = {}
    for name in ("adirondack", "cones", "motorcycle", "pipes", "teddy"):
        scene = Scene(data / "stereo" / name)
        result, known = scene.solve(preset, ranged=True), is_known(scene.truth)
        # Surest first. Interpolating lets the pixels that tie at the cut share their error rate.
        share, _, right = _levels(result, scene.truth, 0)[:, ::-1].cumsum(axis=1)
        wrong = np.interp([0.7, 1], [0, *share], [0, *(share - right)])
        found = result.occlusion[known] > 0
        hidden = np.atleast_3d(image(scene.folder / "nonocc.png"))[known, 0] != 255
        table[name] = {
            "Confidence ratio": wrong[0] / 0.7 / wrong[1],
            "Occlusion F1": 2 * np.sum(found & hidden) / (found.sum() + hidden.sum()),
        }
    return with_mean(table)


def initial(data: Path, preset: str) -> Table:
    """The error of another method's field, before and after facet partitions it."""

    def row(suite: Suite, make: Callable[[Scene], Array]) -> Figures:
        before, after, regions = [], [], []
        for scene in suite.scenes(data):
            given = make(scene)
            result = scene.solve(preset, ranged=True, initial=given)
            before.append(suite.error(given, scene.truth))
            after.append(suite.error(result.field, scene.truth))
            regions.append(len(result.regions))
        return {"Before": fmean(before), "After": fmean(after), "Median regions": median(regions)}

    stereo, flow = SUITES["stereo-middlebury"], SUITES["flow-middlebury"]
    return {
        "SGBM HH, with holes": row(stereo, lambda s: peers.run("SGBM HH", s, fill=False).field),
        "SGBM HH, filled": row(stereo, lambda s: peers.run("SGBM HH", s).field),
        "DeepFlow": row(flow, lambda s: peers.run("DeepFlow", s).field),
        "The true flow": row(flow, lambda s: s.truth),
    }


def write_given_fields(data: Path, output: Path) -> None:
    """Two fields of each scene, from which bench/confidence.cc learns how far to trust one."""
    for suite in (suite for suite in SUITES.values() if not suite.name.endswith("other")):
        for scene in suite.scenes(data):
            (output / scene.name).mkdir(parents=True, exist_ok=True)
            for turn in (0, 1):
                if scene.is_flow:
                    found = peers.run("DIS medium" if turn else "DIS full", scene)
                else:
                    found = peers.run("SGBM 3-way", scene, fill=bool(turn))
                np.save(output / scene.name / f"{turn}.npy", found.field)
