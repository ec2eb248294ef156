"""The arithmetic of the figures on drives, on inputs whose answers can be worked out by hand."""

import sys
from pathlib import Path

import numpy as np
import pytest

import facet

sys.path.insert(0, str(Path(__file__).parents[2] / "bench"))

from figures.streets import Label, Tally, scan_errors, scan_figures, thing_figures

BOX = np.array([0, 0, 10, 10])


def test_free_space():
    # From -1 to 7 degrees. The rays at 1 and at 3 degrees are short.
    ranges = np.full(17, 30.0)
    ranges[[4, 8]] = 5, 4.5
    scan = facet.FreeSpace(np.radians(-1), np.radians(0.5), 2, ranges, ("obstacle",) * 17)
    rays = [
        (0, 10, 10),  # Safe by the ray a degree away, which is too far away to deny it.
        (3, 10, np.inf),  # Half is denied.
        (5, 10, 10),  # Unsafe.
        (6, 10, 21),  # Blocked too far away to count.
        (9, 10, 10),  # Outside the scan: safe, and all denied.
    ]
    marks = np.array([0, 2, 2, 2, 2, 1, 1, 1, 1, 1])
    kinds = np.array([1, 1, 2, 0, 3, 1, 1, 1, 0, 2])
    assert scan_figures([scan_errors(scan, kinds, np.array(rays), marks)]) == pytest.approx(
        {
            "% of rays unsafe": 100 / 3,
            "% of the clear way denied": 30,
            "% of obstacles called ground": 25,
            "% of ground not called so": 40,
        }
    )


def tally_of(*steps):
    """A step is a label and the fields of one moving object, which fills the left of the view."""
    tally = Tally()
    for label, fields in steps:
        usual = {"box": facet.Box(0, 0, 10, 10), "track_id": 1, "moving": True, "distance": 9}
        thing = facet.Object(id=1, regions=(0,), area=100, confidence=1, **usual | fields)
        tally.add([thing], np.tile(np.repeat([1, 0], 10), (10, 1)), [label])
    return tally


def test_things():
    car = Label(7, BOX, 10, owed=True)
    tally = tally_of(
        (car, {"moving": None}),  # The first step owes no motion.
        (car, {"speed": 11}),
        (car, {"speed": 7, "box": facet.Box(0, 0, 4, 10)}),  # Held, but not found.
        (car, {"moving": False, "track_id": 2}),
        (car._replace(box=np.array([10, 0, 20, 10])), {}),  # Overlooked, beside a false mover.
    )
    assert thing_figures([tally]) == pytest.approx(
        {
            "% found": 60,
            "% overlooked": 20,
            "% under one id": 75,
            "% of movers moving": 50,
            "% off in speed": 20,
            "False movers in 100 steps": 20,
        }
    )


@pytest.mark.parametrize(
    "speed, distance, false", [(0.6, 30, 1), (0.6, 31, 0), (0.7, 9, 0), (np.nan, 9, 0)]
)
def test_a_mover_is_false_only_if_it_is_near_and_surely_stands(speed, distance, false):
    tally = tally_of((Label(-1, BOX, speed, owed=False), {"distance": distance}))
    assert tally.false_movers == [false]
    assert not tally.found


def test_drives_do_not_share_tracks():
    drives = [tally_of((Label(7, BOX, 0, owed=True), {"track_id": n})) for n in (1, 2)]
    assert thing_figures(drives)["% under one id"] == 100
