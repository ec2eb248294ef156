"""Gates the figures of docs/accuracy.md. ../python/run.sh starts these tests."""

import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "bench"))

from figures import objects, streets, video

DATA = Path(os.environ.get("FACET_DATA_DIR", ROOT.parent / "shared/data"))
pytestmark = [
    pytest.mark.skipif(
        not DATA.exists() and "FACET_REQUIRE_DATA" not in os.environ, reason=f"needs {DATA}"
    ),
]


def free_space(data, preset):
    return streets.free_space(data, preset)[streets.ALL]


def things(data, preset):
    return streets.things(data, preset)[streets.ALL]


# For each figure and preset, what some of its numbers must be at least, and others at most.
GATES = {
    (objects.movers, "balanced"): (
        {"IoU in DAVIS": 0.69, "IoU of one track": 0.69, "IoU under a fixed camera": 0.85},
        {"Tracks of five walkers": 7},
    ),
    (objects.movers, "realtime"): (
        {"IoU in DAVIS": 0.55, "IoU of one track": 0.55, "IoU under a fixed camera": 0.78},
        {"Tracks of five walkers": 7},
    ),
    (objects.obstacles, "balanced"): ({"% of obstacles found": 90}, {"% off in distance": 3}),
    (objects.obstacles, "realtime"): ({"% of obstacles found": 60}, {"% off in distance": 3}),
    **{
        (objects.table, preset): (
            {"Things of 7 that are an object": 7, "Points of 3 that are ground": 3},
            {},
        )
        for preset in ("balanced", "realtime")
    },
    **{
        (free_space, preset): (
            {},
            {
                "% of rays unsafe": unsafe,
                "% of the clear way denied": 1.5,
                "% of obstacles called ground": called_ground,
                "% of ground not called so": 4,
            },
        )
        for preset, unsafe, called_ground in [
            ("realtime", 0.4, 1),
            ("fast", 0.2, 0.8),
            ("balanced", 0.2, 0.7),
        ]
    },
    **{
        (things, preset): (
            {"% found": found, "% under one id": one_id, "% of movers moving": 93},
            {
                "% overlooked": overlooked,
                "% off in speed": speed,
                "False movers in 100 steps": false,
            },
        )
        for preset, found, overlooked, one_id, speed, false in [
            ("realtime", 74, 1, 83, 5.5, 3),
            ("fast", 80, 0.5, 88, 3.5, 1),
            ("balanced", 83, 0.5, 88, 3, 1.5),
        ]
    },
    (video.hand_held, "realtime"): ({}, {"What the homography leaves, over the peer's": 1.02}),
    (video.odometry, "balanced"): (
        {},
        {"% off in shift": 1.19, "Degrees off in turn": 0.035, "Largest jump in height, m": 0.02},
    ),
    (video.odometry, "realtime"): (
        {},
        {"% off in shift": 1.19, "Degrees off in turn": 0.045, "Largest jump in height, m": 0.02},
    ),
    (video.scene_flow, "balanced"): ({}, {"% disparity outliers": 5, "% flow outliers": 5}),
    (video.scene_flow, "realtime"): ({}, {"% disparity outliers": 5.9, "% flow outliers": 5.9}),
    (video.flicker, "balanced"): ({}, {"% of pixels that jump": 0.2}),
    (video.flicker, "realtime"): ({}, {"% of pixels that jump": 0.3}),
}


@pytest.mark.parametrize("figure, preset", GATES)
def test_figure(figure, preset):
    least, most = GATES[figure, preset]
    measured = figure(DATA, preset)
    print(measured)
    assert not [name for name, bound in least.items() if not measured[name] >= bound]
    assert not [name for name, bound in most.items() if not measured[name] <= bound]
