"""Prints figures of facet's quality and speed in Markdown. docs/accuracy.md describes them."""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeAlias

import facet

from . import accuracy, objects, paper, speed, streets, video
from .data import PAPER_PRESETS, PRESETS, Figures, Table
from .suites import SUITES, Run

Tables: TypeAlias = Callable[[Run], Iterator[tuple[str, Table]]]


def columns(title: str, *figures: Callable[[Path, str], Figures]) -> Tables:
    """One table, with a column for each preset."""

    def tables(run: Run) -> Iterator[tuple[str, Table]]:
        table: Table = {}
        for preset in run.presets or ["balanced", "realtime"]:
            for figure in figures:
                for name, value in figure(run.data, preset).items():
                    table.setdefault(name, {})[preset] = value
        yield title, table

    return tables


def each(title: str, figure: Callable[[Path, str], Table], usual: str = "balanced") -> Tables:
    """A table for each preset."""
    return lambda run: ((f"{title} ({p})", figure(run.data, p)) for p in run.presets or [usual])


QUALITY: dict[str, Tables] = {
    "errors": accuracy.errors,
    "confidence": accuracy.confidence,
    "phantoms": columns("Phantoms", video.phantoms),
    "objects": columns(
        "Objects", objects.movers, video.hand_held, objects.obstacles, objects.table
    ),
    "clips": each("Moving objects", objects.clips),
    "video": columns("Stereo video", video.odometry, video.scene_flow, video.flicker),
    "free-space": each("Free space", streets.free_space),
    "things": each("Things", streets.things),
    "gaps": each("Things, with frames dropped", partial(streets.things, gaps=True)),
    "maps": each("Ranking and occlusion", accuracy.maps),
    "sequences": each("Sequences", video.sequences),
    "initial": each("Partitioning another method's field", accuracy.initial),
}
FIGURES: dict[str, Tables] = QUALITY | {
    "experiments": paper.experiments,
    "speed": speed.beside_peers,
    "loop": each("From a camera to its objects", speed.whole_loop, "realtime"),
    "waits": each("Milliseconds a step", speed.waits, "realtime"),
}


def show(title: str, table: Table) -> None:
    keys = list({key: None for row in table.values() for key in row})
    lines = [["", *keys], ["---"] * (1 + len(keys))]
    for name, row in table.items():
        values = (row.get(key) for key in keys)
        cells = ("" if v is None else f"{v:.0f}" if v >= 1000 else f"{v:.4g}" for v in values)
        lines.append([name, *cells])
    if table:
        print(
            f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench.sh figures", description=__doc__)
    flag = parser.add_argument
    flag("--data", type=Path, required=True, help="the scenes, laid out as in docs/accuracy.md")
    flag("--figure", nargs="+", choices=FIGURES, default=QUALITY, help="default: those of quality")
    flag("--preset", nargs="+", choices=PRESETS + PAPER_PRESETS, default=[])
    flag("--suite", nargs="+", choices=SUITES, default=SUITES, help="for errors and confidence")
    flag("--range", action="store_true", help="there, give facet each stereo scene's range")
    flag("--no-peers", action="store_true", help="leave OpenCV's methods out of the errors")
    flag("--scenes", action="store_true", help="also print each scene's error, time and regions")
    flag("--output", type=Path, metavar="DIR", help="write the figures' plots and pictures here")
    flag(
        "--given", type=Path, metavar="DIR", help="only write the fields that `confidence` fits to"
    )
    args = parser.parse_args()
    suites = [SUITES[name] for name in args.suite]
    run = Run(args.data, args.preset, suites, args.no_peers, args.range, args.scenes, args.output)
    try:
        if args.given:
            return accuracy.write_given_fields(run.data, args.given)
        if run.output:
            run.output.mkdir(parents=True, exist_ok=True)
        for name in args.figure:
            for title, table in FIGURES[name](run):
                show(title, table)
    except (OSError, facet.Error) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
