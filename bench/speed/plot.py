"""Plots error against time from the tables of `scripts/bench.sh speed --table disparity,flow`.

Usage: python3 bench/speed/plot.py PICTURE.svg <TABLES.md
"""

import re
import sys
from typing import Any

import matplotlib.pyplot as plt  # type: ignore[import]

SUITE = re.compile(r"^#+ (\S+)\n+((?:\|.*\n)+)", re.MULTILINE)


def plot_suite(axes: Any, suite: str, table: str) -> None:
    header, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:]] for line in table.splitlines()
    )
    # Only a preset has a ratio to a peer.
    for label, style, own in (("facet", "o-", True), ("OpenCV", "s--", False)):
        points = [(float(row[2]), float(row[1]), row[0]) for row in rows if bool(row[3]) == own]
        axes.plot([p[0] for p in points], [p[1] for p in points], style, label=label)
        for ms, error, name in points:
            axes.annotate(name, (ms, error), xytext=(0, 7), textcoords="offset points", ha="center")
    axes.margins(0.15)
    axes.set(title=suite, xlabel="ms a pair, on two threads", ylabel=header[1], xscale="log")
    axes.set_ylim(bottom=0)
    axes.xaxis.set_major_locator(plt.LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(loc="lower right", ncols=2)


def main() -> None:
    suites = SUITE.findall(sys.stdin.read())
    if len(sys.argv) != 2 or not suites:
        sys.exit(__doc__)
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "facet"})
    figure, panels = plt.subplots(1, len(suites), figsize=(10, 3.8), squeeze=False, layout="tight")
    for axes, (suite, table) in zip(panels[0], suites, strict=True):
        plot_suite(axes, suite, table)
    figure.savefig(sys.argv[1], metadata={"Date": None})


if __name__ == "__main__":
    main()
