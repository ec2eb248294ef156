"""Times beside OpenCV's: of a solve, of a camera's whole loop, and of what users wait for."""

import itertools
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from statistics import fmean, median
from typing import Any

import cv2  # type: ignore[import]
import numpy as np

import facet

from . import peers, pictures
from .data import PRESETS, Figures, Scene, Table, entries
from .measures import with_mean
from .suites import SUITES, Run, Suite

THREADS = 2
REPEATS = 3
LOOP_STEPS = 300
CLIP = 12  # Frames.


def _time(scene: Scene, suite: Suite, method: str) -> Figures:
    if method not in PRESETS:
        field, ms = peers.run(method, scene)
        return {"Error": suite.error(field, scene.truth), "ms": ms}
    result, alone = (scene.solve(method, ranged=True, threads=n) for n in (THREADS, 1))
    figures = defaultdict(float, Error=suite.error(result.field, scene.truth))
    figures |= {"ms": result.summary.solve_ms, "On one thread": alone.summary.solve_ms}
    for stage in result.summary.stages:
        figures[stage.name] += stage.ms
    return figures


def beside_peers(run: Run) -> Iterator[tuple[str, Table]]:
    cv2.setNumThreads(THREADS)
    tables = {}
    presets = [preset for preset in PRESETS if preset in (run.presets or PRESETS)]
    for name, others in (("stereo-kitti", [*peers.STEREO]), ("flow-sintel", [*peers.FLOW])):
        peer_of = dict(zip(PRESETS, [*others, others[-1]], strict=True))
        methods = [*presets, *dict.fromkeys(peer_of[preset] for preset in presets)]
        scenes: dict[str, Table] = {method: {} for method in methods}
        for scene in SUITES[name].scenes(run.data):
            turns = [{m: _time(scene, SUITES[name], m) for m in methods} for _ in range(REPEATS)]
            # Whatever else the machine does only adds time, so the quickest run counts.
            for method in methods:
                runs = [turn[method] for turn in turns]
                scenes[method][scene.name] = {key: min(r[key] for r in runs) for key in runs[0]}
        table = tables[name] = {method: with_mean(scenes[method])["Mean"] for method in methods}
        for preset in presets:
            row = table[preset]
            row["Over its peer"] = row["ms"] / table[peer_of[preset]]["ms"]
            row["Two threads over one"] = row.pop("On one thread") / row["ms"]
        yield f"Speed on {name}", table
    if run.output:
        pictures.plot_speed(run.output / "speed.svg", tables)


def _opencv_step(calibration: Path, size: tuple[int, int]) -> Callable[[Any], object]:
    storage = cv2.FileStorage(str(calibration), cv2.FILE_STORAGE_READ)
    keys = ("M1", "D1", "M2", "D2", "R", "T")
    k1, d1, k2, d2, r, t = (storage.getNode(key).mat() for key in keys)
    r1, r2, p1, p2, *_ = cv2.stereoRectify(k1, d1, k2, d2, size, r, t, alpha=0)
    maps = [
        cv2.initUndistortRectifyMap(*camera, size, cv2.CV_16SC2)
        for camera in ((k1, d1, r1, p1), (k2, d2, r2, p2))
    ]
    sgbm = peers.sgbm_matcher(64)
    return lambda pair: sgbm.compute(
        *(cv2.remap(view, *to, cv2.INTER_LINEAR) for view, to in zip(pair, maps, strict=True))
    )


def whole_loop(data: Path, preset: str) -> Table:
    """From raw stereo frames in Python to objects in Python."""
    rig = data / "rigs/euroc"
    files = zip(entries(rig / "left"), entries(rig / "right"), strict=True)
    pairs = [[cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in pair] for pair in files]
    pairs += pairs[-2:0:-1]  # There and back, so that the clip has no cut.

    def facet_step(rasters: Collection[Any]) -> Callable[[Any], object]:
        steps = facet.disparity_sequence(
            ((left, right) for left, right in itertools.cycle(pairs)),
            calibration=rig / "opencv.yml",
            calibration_unit="m",
            rectify=True,
            preset=preset,
            rasters=rasters,
        )
        return lambda _: next(steps).objects

    methods = {
        "facet, objects alone": facet_step(()),
        "facet, with depth, labels and confidence": facet_step(("depth", "labels", "confidence")),
        "OpenCV's remap and SGBM 3-way": _opencv_step(rig / "opencv.yml", pairs[0][0].shape[::-1]),
    }
    clip = itertools.islice(itertools.cycle(pairs), 1 + LOOP_STEPS)
    # The first step starts the server and makes the maps.
    _, *turns = ([peers.timed(step, pair)[1] for step in methods.values()] for pair in clip)
    return {
        name: {
            "Median ms": median(ms),
            "99th percentile": float(np.percentile(ms, 99)),
            "Frames a second": 1000 / fmean(ms),
        }
        for name, *ms in zip(methods, *turns, strict=True)
    }


def _waits(folder: Path, preset: str) -> dict[str, tuple[float, float]]:
    """For each job on the frames in the folder: the milliseconds of a step, and of its solve."""

    def command(words: str) -> list[float]:
        shutil.rmtree(folder / "out", ignore_errors=True)
        flags = ["--preset", preset, "--json", "-qo", "out"]
        text = subprocess.check_output(["facet", *words.split(), *flags], cwd=folder, text=True)
        return [float(ms) for ms in re.findall(r'"solve_ms": ([\d.]+)', text)]

    def python() -> list[float]:
        left, right = (entries(folder / side) for side in ("left", "right"))
        steps = facet.disparity_sequence(left, right, preset=preset)
        return [step.summary.solve_ms for step in steps]

    jobs: dict[str, Callable[[], list[float]]] = {
        "A stereo pair": lambda: command("disparity left/00.jpg right/00.jpg"),
        "A stereo clip": lambda: command("disparity left right"),
        "Its tracks alone": lambda: command("disparity left right --only tracks.csv"),
        "A video's tracks": lambda: command("flow clip.mp4 --only tracks.csv"),
        "A stereo clip in Python": python,
    }
    times = {}
    for name, job in jobs.items():
        solves, wall = min((peers.timed(job) for _ in range(REPEATS)), key=lambda run: run[1])
        times[name] = wall / len(solves), fmean(solves)
    return times


def waits(data: Path, preset: str) -> Table:
    """From files to the answer, through the `facet` on PATH and through Python, at several sizes."""
    drive = entries(data / "streets")[-1]
    table: Table = defaultdict(dict)
    for width, height in ((320, 240), (1280, 384), (1920, 1080), (3840, 2160)):
        with tempfile.TemporaryDirectory() as folder:
            for side in ("left", "right"):
                Path(folder, side).mkdir()
                for n, path in enumerate(entries(drive / side)[:CLIP]):
                    frame = cv2.resize(cv2.imread(str(path)), (width, height))
                    cv2.imwrite(f"{folder}/{side}/{n:02}.jpg", frame)
            encode = ["ffmpeg", "-v", "error", "-i", "left/%02d.jpg", "clip.mp4"]
            subprocess.check_call(encode, cwd=folder)
            for name, (wall, solve) in _waits(Path(folder), preset).items():
                table[name] |= {f"{width}x{height}": wall, f"Solving {width}": solve}
    return table
