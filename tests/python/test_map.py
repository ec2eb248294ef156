"""--export map, read by the rules of Nav2's map server, against KITTI's labelled vehicles."""

import json
import subprocess

import numpy as np
import pytest
from conftest import BIN, PATIENCE
from PIL import Image

FREE, UNKNOWN, OCCUPIED = range(3)


def load_map(folder):
    """Returns what gives the state at places (x, y)."""
    entries = dict(line.split(": ") for line in (folder / "map.yaml").read_text().splitlines())
    image, mode = entries.pop("image"), entries.pop("mode")
    entries = {key: json.loads(text) for key, text in entries.items()}
    assert entries.keys() == {"resolution", "origin", "negate", "occupied_thresh", "free_thresh"}
    assert (mode, entries["negate"], entries["origin"][2]) == ("trinary", 0, 0)
    chance = 1 - np.array(Image.open(folder / image))[::-1].T / 255
    states = 1 + (chance > entries["occupied_thresh"]) - (chance < entries["free_thresh"])
    states = np.pad(states, 1, constant_values=UNKNOWN)

    def at(places):
        cells = np.floor((places - entries["origin"][:2]) / entries["resolution"]).astype(int) + 1
        return states[tuple(np.clip(cells, 0, np.array(states.shape) - 1).T)]

    return at


def states_on(drive, out):
    """Those of the camera's way, and under each vehicle that is near and in full sight."""
    at = load_map(out)
    poses = np.loadtxt(out / "poses.txt").reshape(-1, 3, 4)
    ground = json.loads((out / "000000/regions.json").read_text())["ground"]["plane"]
    left = np.cross((0, 0, 1), ground["normal"])
    level = np.array([np.cross(ground["normal"], left), left]).T / np.linalg.norm(left)
    way = poses[:, :, 3] @ level
    grid = np.mgrid[-0.4:0.4:9j, -0.4:0.4:9j].reshape(2, -1)
    parked, moving = {}, []
    for line in (drive / "labels.txt").read_text().splitlines():
        frame, track, kind, *numbers = line.split()
        cut, hidden, *_, width, length, x, y, z, turn, speed = map(float, numbers)
        if kind == "DontCare" or cut or hidden or z > 20 or int(frame) >= len(poses):
            continue
        along, across = grid * [[length], [width]]
        xs = x + np.cos(turn) * along + np.sin(turn) * across
        zs = z - np.sin(turn) * along + np.cos(turn) * across
        states = at((poses[int(frame)] @ [xs, 0 * xs + y, zs, 0 * xs + 1]).T @ level)
        if speed < 0.7:
            parked[track] = states
        elif speed > 1.5:
            moving.append(states)
    return at(way[way[:, 0] > 7]), list(parked.values()), np.array(moving)


def test_the_road_is_free_parked_cars_are_not_and_a_cyclist_leaves_no_trail(
    data, command, tmp_path
):
    drive = data / "streets/kitti-0005-100"
    flags = ["--calibration", drive / "calib.txt", "--preset", "realtime", "--export", "map"]
    only = ["--only", "map.pgm,map.yaml,poses.txt"]
    command("disparity", drive / "left", drive / "right", *flags, *only, "-o", tmp_path)
    way, parked, moving = states_on(drive, tmp_path)
    assert not list(tmp_path.glob("*/map.*"))
    assert len(way) > 10
    assert (way == FREE).all()
    assert len(parked) > 1
    # The far side of a car in a row is never seen, and may stay unknown.
    assert max((car == FREE).mean() for car in parked) < 0.05
    assert np.median([(car == OCCUPIED).mean() for car in parked]) > 0.9
    assert len(moving) > 20
    assert (moving == OCCUPIED).mean() < 0.01


def test_one_pair_has_a_map(data, command, tmp_path):
    scene = data / "stereo/kitti15-000006"
    views = scene / "left.png", scene / "right.png"
    command(
        "disparity", *views, "--calibration", scene / "calib.txt", "--export=map", "-o", tmp_path
    )
    ahead = load_map(tmp_path)(np.c_[np.arange(0, 30, 0.1), np.zeros(300)])
    assert (ahead[:50] == UNKNOWN).all()  # Under the view.
    assert (ahead[80:185] == FREE).all()
    assert (ahead[185:215] == OCCUPIED).any()  # A van.
    assert (ahead[215:] != FREE).all()


@pytest.mark.parametrize("flags", [[], ["--camera=400,400,240,180,0.1", "--preset=paper"]])
def test_a_map_needs_free_space(pair, tmp_path, flags):
    args = [BIN / "facet", "disparity", *pair, *flags, "--export=map", "-o", tmp_path / "out"]
    done = subprocess.run(args, capture_output=True, text=True, timeout=PATIENCE, check=False)
    assert done.returncode == 2
    assert "--export map needs" in done.stderr
