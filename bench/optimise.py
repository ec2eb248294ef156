"""Fits tuned values to the lessons by CMA-ES, or says what each is worth.

One change can flip a whole wall, so the error of a few scenes says little. Each trial therefore
has one lesson of its own, and a generation has hundreds.
"""

import argparse
import json
import subprocess
from collections.abc import Iterable, Sequence

import numpy as np
from cmaes import SepCMA  # type: ignore[import]
from numpy.typing import NDArray

REGION_PRICE = 0.03  # Twice the regions must save 2% of the error.
PULL = 0.002  # Towards the present values, so that one which does not matter stays.
GENERATION = 300


class Trials:
    """Talks to `facet-bench-tune --serve`."""

    def __init__(self, command: Sequence[str], problem: str) -> None:
        self._program = subprocess.Popen(
            [*command, "--serve", problem], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        start = json.loads(self._reply())
        self.weights = np.array(start["weights"]) / sum(start["weights"])
        self.values: dict[str, float] = {
            f"{stage}.{name}": value
            for stage in (problem, "vote", "partition")
            for name, value in start["tuning"][stage].items()
            if isinstance(value, float) and 0 < value < 1e5
        }
        self._floor = 1 if problem == "stereo" else 0.1  # Errors below it hardly matter.

    def _reply(self) -> str:
        assert self._program.stdout is not None
        if line := self._program.stdout.readline():
            return line
        raise SystemExit(self._program.wait())

    def losses(self, trials: Iterable[tuple[int, dict[str, float]]]) -> NDArray[np.float64]:
        """For each lesson and changes: the logarithm of the error, and the price of the regions."""
        asked = [(int(n), [f"{k}={v:.4g}" for k, v in changes.items()]) for n, changes in trials]
        print(json.dumps(asked), file=self._program.stdin, flush=True)
        errors, regions = np.transpose(json.loads(self._reply()))
        return np.asarray(np.log(errors + self._floor) + REGION_PRICE * np.log(regions + 10))

    def of_all(self, changes: dict[str, float]) -> NDArray[np.float64]:
        return self.losses((lesson, changes) for lesson in range(len(self.weights)))


def fit(trials: Trials, names: list[str], generations: int) -> None:
    def changes(logs: NDArray[np.float64]) -> dict[str, float]:
        return {name: trials.values[name] * np.exp(logs[i]) for i, name in enumerate(names)}

    optimiser = SepCMA(np.zeros(len(names)), 0.3, seed=1, population_size=GENERATION)
    random = np.random.default_rng(1)
    usual = before = trials.of_all({})
    means = []
    for generation in range(1, generations + 1):
        points = np.array([optimiser.ask() for _ in range(GENERATION)])
        lessons = random.choice(len(usual), GENERATION, p=trials.weights)
        gains = trials.losses(zip(lessons, map(changes, points), strict=True)) - usual[lessons]
        optimiser.tell(list(zip(points, gains + PULL * (points**2).sum(1), strict=True)))
        means.append(points.mean(0))
        if generation % 8 and generation < generations:
            continue
        best = changes(np.mean(means[-4:], 0))
        usual = trials.of_all(best)
        listed = ",".join(f"{name}={value:.3g}" for name, value in best.items())
        print(f"{(usual - before) @ trials.weights:+.1%} with --tune {listed}", flush=True)


def weigh(trials: Trials, names: list[str]) -> None:
    usual = trials.of_all({})
    print("| Name | Loss at a tenth | At three times |\n| --- | --- | --- |")
    for name in names:
        both = (trials.of_all({name: factor * trials.values[name]}) for factor in (0.1, 3))
        cells = (f"{(losses - usual) @ trials.weights:+.1%}" for losses in both)
        print("", name, *cells, "", sep=" | ", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags are those of `tune`.")
    parser.add_argument("--program", required=True, help="scripts/bench.sh adds this")
    parser.add_argument("--problem", choices=["stereo", "flow"], default="stereo")
    parser.add_argument("--preset", default="balanced")
    parser.add_argument("--only", default="", help="Names or their beginnings, with commas")
    parser.add_argument("--generations", type=int, default=24)
    parser.add_argument("--worth", action="store_true", help="Only say what each value is worth")
    flags, others = parser.parse_known_args()
    trials = Trials([flags.program, "--preset", flags.preset, *others], flags.problem)
    names = [name for name in trials.values if name.startswith(tuple(flags.only.split(",")))]
    if flags.worth:
        weigh(trials, names)
    else:
        fit(trials, names, flags.generations)


if __name__ == "__main__":
    main()
