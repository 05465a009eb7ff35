"""One robot's search in a real recording, into whose scans two robots are drawn that make strokes."""

from cmath import rect
from math import inf, pi

import numpy as np

from stcq_ros.robot.coordination.peers import Peers
from stcq_ros.robot.formats.signal import TRAIL_STEP, Claim, Reference, Signal
from stcq_ros.robot.localization.search import Search
from stcq_ros.robot.localization.strokes import BEAT, BOUT, STROKE, is_out
from stcq_ros.robot.perception.odometry import read_odometry
from stcq_ros.robot.perception.sensor_power import PowerSwitch
from stcq_ros.robot.status import Log
from stcq_ros.robot.subsystems import Subsystems
from support.clutter import draw, frame_of

DRAWN, ABSENT = ("r2", "r3"), ("r4", "r5", "r6")


def stroke(name, elapsed):
    """How far out a robot is, when it takes 0.7 s for the way."""
    beat, into = divmod(elapsed - 0.5, BEAT)
    before, after = (int(b >= 0 and is_out(int(name[1]) - 1, 6, int(b))) for b in (beat - 1, beat))
    return STROKE * (before + (after - before) * min(into / 0.7, 1.0))


def signal_of(name, elapsed, claim):
    trail = tuple(complex(stroke(name, elapsed - back * TRAIL_STEP)) for back in range(11, -1, -1))
    return Signal(
        1, 1, 1, Reference(8, int(name[1]) - 1), None, 0.0, elapsed, trail, {0: claim} if claim else {}
    )


def search_in(drive, mission, rng):
    """How many drawn robots are linked rightly, how many links are to something else, and how many claims were false.

    The absent robots announce strokes too, and each claims r1 at the distance of a real blob, as a robot would that
    had mistaken something for r1.
    """
    out, began, body = [], drive[0][0], mission.platform.body
    robot = Subsystems(mission, "r1", Log(out), PowerSwitch(mission.platform.sensor, out), out)
    odometry, search, places, decoys, right, wrong = robot.odometry, None, {}, {}, set(), set()
    for now, topic, message in drive:
        if topic == "/odom":
            robot.take_odometry(read_odometry(message), now, 0.0)
        if topic != "/scan" or odometry.time == -inf:
            continue
        angles = message.angle_min + message.angle_increment * np.arange(len(message.ranges))
        ranges, facing = np.nan_to_num(np.array(message.ranges, float), posinf=0.0), rect(1.0, odometry.yaw)
        if search is None:
            began, origin = now, odometry.centre
            search = Search(
                mission,
                "r1",
                robot,
                Peers(mission, "r1", 0),
                now,
                number=1,
                serial=1,
                tolerance=inf,
                may_move=False,
            )
            places = _free_places(
                origin, facing * (ranges * np.exp(1j * angles))[ranges > 0.0], body.radius, rng
            )
        truth = {name: at + turn * stroke(name, now - began) for name, (at, turn) in places.items()}
        for at in truth.values():
            ranges, taken, _ = draw(angles, ranges, (at - odometry.centre) / facing, body.visible_radius)
            ranges = ranges + taken * mission.platform.sensor.noise * rng.standard_normal(len(ranges))
        robot.scans.take(frame_of(now, angles, ranges), now, 0.0)
        for name, (at, turn) in places.items():
            claim = Claim((origin - at) / turn, -np.angle(turn), 0.3, 40.0, True)
            search.hear(name, 0, signal_of(name, now - began, claim), now)
        clutter = [
            b.position
            for b in robot.tracker.blobs
            if all(abs(b.position - at) > 0.3 for at in truth.values())
        ]
        for name, at in zip(ABSENT, [*clutter, None, None, None], strict=False):
            if at is not None and name not in decoys:
                decoys[name] = Claim(rect(abs(at - origin), rng.uniform(-pi, pi)), 0.0, pi, 40.0, True)
            search.hear(name, 0, signal_of(name, now - began, decoys.get(name)), now)
        search.signal()
        search.work(now)
        for name in search.links:
            track = robot.tracker.tracks[name]
            if track.seen > now - 0.05:
                (right if abs(track.last - truth.get(name, inf)) < body.radius + 0.05 else wrong).add(name)
    return len(right), len(wrong), len(decoys)


def _free_places(origin, returns, radius, rng):
    """For each drawn robot a place in plain sight, and the direction of its strokes."""
    places = {}
    for _ in range(2000):
        at = rect(rng.uniform(0.4, 1.2), rng.uniform(-pi, pi))
        things = np.array([*returns, *(other - origin for other, _ in places.values())])
        share = np.clip((things / at).real, 0.0, 1.0)
        if np.abs(things - share * at).min(initial=inf) > radius + STROKE and len(places) < len(DRAWN):
            places[DRAWN[len(places)]] = (origin + at, rect(1.0, rng.uniform(-pi, pi)))
    return places


def bouts_of(drive, step):
    """Stretches of a recording that are as long as a bout, and begin `step` seconds apart."""
    for begin in np.arange(drive[0][0], drive[-1][0] - BOUT, step):
        yield [line for line in drive if begin <= line[0] < begin + BOUT]
