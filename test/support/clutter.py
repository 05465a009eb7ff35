"""Robots drawn into a scan, and what a tracker makes of them."""

from cmath import rect
from types import SimpleNamespace

import numpy as np

from stcq_ros.robot.events import Frame, Odometry
from stcq_ros.robot.perception.blob_detection import Blob
from stcq_ros.robot.perception.sensor_power import PowerSwitch
from stcq_ros.robot.status import Log
from stcq_ros.robot.subsystems import Subsystems
from stcq_ros.robot.tracking.track import Track
from support.trial import example


def scanner_mission(preset, motion="consensus", **sensor):
    """A mission whose robot r1 has an instantaneous scanner at its centre."""
    sensor = {"mount": [0.0, 0.0, 0.0], "sweep": "instant"} | sensor
    return example(
        "hexagon", platform={"preset": preset, "sensor": sensor, "body": {"centre": 0.0}}, motion=motion
    )


def draw(angles, ranges, centre, radius):
    """Ranges with a disc drawn in, and which rays it took. Solved as a quadratic, unlike the simulator's rays."""
    along = centre.real * np.cos(angles) + centre.imag * np.sin(angles)
    discriminant = along**2 - abs(centre) ** 2 + radius**2
    entry = np.where((discriminant > 0) & (along > 0), along - np.sqrt(np.abs(discriminant)), np.inf)
    taken = entry < np.where(ranges > 0, ranges, np.inf)
    return np.where(taken, entry, ranges), taken, np.isfinite(entry)


def frame_of(stamp, angles, ranges):
    """The event for an instantaneous scan that declares no limits."""
    step = angles[1] - angles[0]
    fields = {
        "angle_min": angles[0],
        "angle_increment": step,
        "range_min": 0.0,
        "range_max": 0.0,
        "scan_time": 0.0,
    }
    return Frame(0, stamp, lambda: SimpleNamespace(ranges=ranges, **fields))


def look(mission, angles, ranges, predictions):
    """Where r1 finds the neighbours that it expects at `predictions`, from one scan."""
    out = []
    subsystems = Subsystems(mission, "r1", Log(out), PowerSwitch(mission.platform.sensor, out), out)
    subsystems.odometry.update(Odometry(1.0, 0.0, 0.0, 0.0), 1.0, parked=True)
    here = subsystems.odometry.centre
    subsystems.scans.take(frame_of(1.0, angles, ranges), 1.0, 0.0)
    for name, at in predictions.items():
        subsystems.tracker.tracks[name] = Track(Blob(here + at, 0.02, 0.0), mission.platform)
    subsystems.tracker.update(1.0, "sample", ())
    return {
        name: subsystems.tracker.blobs[place].position - here
        for name, place in subsystems.tracker.claimed.items()
    }


def score(mission, scans, seed, draws=4):
    """Shares of visible robots that are found within 3 cm, and of expected robots for which clutter is taken.

    In each draw two neighbours stand 0.4 to 1.5 m away, clear of the real returns, and a third is absent.
    Each is expected up to 5 cm from where it is.
    """
    rng, body, sensor = np.random.default_rng(seed), mission.platform.body, mission.platform.sensor
    found, mistaken = [], []
    for angles, real in scans * draws:
        valid = np.isfinite(real) & (real > 0)
        things = list(real[valid] * np.exp(1j * angles[valid]))
        places = {}
        while len(places) < 3:
            at = rect(rng.uniform(0.4, 1.5), rng.uniform(-np.pi, np.pi))
            clear = min(abs(at - thing) for thing in [9.0, *things]) > body.radius + 0.04
            if clear and all(abs(at - other) > 2 * body.radius + 0.04 for other in places.values()):
                places[("r2", "r3", "r6")[len(places)]] = at
        ranges, drawn, visible = real, np.zeros(len(real), bool), []
        for name in sorted(("r2", "r3"), key=lambda name: abs(places[name])):
            ranges, taken, covered = draw(angles, ranges, places[name], body.visible_radius)
            drawn |= taken
            visible += [name] * bool((taken == covered).all())
        ranges = ranges + drawn * sensor.noise * rng.standard_normal(len(ranges))
        expected = {name: at + rect(0.05 * rng.random(), 7 * rng.random()) for name, at in places.items()}
        seen = look(mission, angles, ranges, expected)
        found += [name in seen and abs(seen[name] - places[name]) <= 0.03 for name in visible]
        mistaken += [
            name in seen and (name == "r6" or abs(seen[name] - places[name]) > body.radius) for name in places
        ]
    return float(np.mean(found)), float(np.mean(mistaken))
