"""Seeded runs with mixed faults. A seed says everything about its run."""

import random
from cmath import phase, rect
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations

import yaml

from stcq_ros.robot import actions, events
from stcq_ros.sim.raycast import distance_to_wall
from support import bad_drivers
from support.trial import Trial, burgers, example, mission_of

RECOVERY = 90.0  # s after the last fault has passed
RUNAWAY = 0.75  # m beyond the farthest start, from the way along which the fleet's centre was steered


@dataclass(frozen=True)
class Result:
    seed: int
    faults: tuple
    connected: bool  # the robots that still work have a connected graph
    formed: bool
    seconds: float  # from the end of the last fault
    explained: bool  # if it did not form, every agent stands still and says why
    contacts: int
    runaway: bool
    story: str


@cache
def earlier_run():
    """What was on the radio during another run."""
    trial = Trial(burgers(0), seed=2**20).run(8.0)
    kinds = {actions.SendIndex: events.IndexHeard, actions.SendBeacon: events.BeaconHeard}
    return [kinds[type(action)](name, action.data) for _, name, action in trial.log if type(action) in kinds]


class Saboteur:
    """Each method starts one fault now, and returns how long it lasts."""

    KINDS = (
        "restart",
        "death",
        "carry",
        "sensor",
        "odometry",
        "radio",
        "partition",
        "clock",
        "noise",
        "stop",
    )

    DRIVER_KINDS = ("late", "backlog", "mount", "wrong_odometry", "stuck")

    def __init__(self, trial, rng):
        self.trial, self.fleet, self.rng = trial, trial.fleet, rng
        self.dead = set()
        self.steered = []  # the displacement that each steering could add

    def later(self, seconds, task):
        self.fleet.at(self.fleet.time + seconds, task)
        return seconds

    def restart(self, name):
        self.fleet.end(name, cleanly=self.rng.random() < 0.5)
        return self.later(self.rng.uniform(0.5, 10.0), lambda: name in self.dead or self.fleet.boot(name))

    def death(self, name):
        self.dead.add(name)
        self.fleet.end(name, cleanly=False)
        return 0.0

    def carry(self, name):
        world = self.trial.world
        for _ in range(50):
            by = rect(self.rng.uniform(0.15, 0.35), self.rng.uniform(-3.2, 3.2))
            if world.gap(name, world.bases[name].centre + by) > 0.15:
                turns = (0.0, self.rng.uniform(-0.5, 0.5), self.rng.uniform(-3.14, 3.14))
                world.carry(name, by, self.rng.choice(turns))
                break
        return 0.0

    def sensor(self, name):
        return self._outage(name, "sensor_works")

    def odometry(self, name):
        return self._outage(name, "odometry_works")

    def _outage(self, name, part):
        host = self.fleet.hosts[name]
        setattr(host, part, False)
        return self.later(self.rng.uniform(0.5, 10.0), lambda: setattr(host, part, True))

    def radio(self, _name):
        radio, rng = self.fleet.radio, self.rng
        radio.loss, radio.delay, radio.jitter, radio.repeats = (
            rng.uniform(0, top) for top in (0.3, 0.15, 0.1, 0.2)
        )
        return 0.0

    def partition(self, name):
        radio = self.fleet.radio
        radio.apart = frozenset([name, *self.rng.sample(self.trial.mission.names, self.rng.randrange(3))])
        return self.later(self.rng.uniform(1.0, 10.0), lambda: setattr(radio, "apart", frozenset()))

    def clock(self, name):
        self.fleet.step_clock(name, self.rng.choice((-1, 1)) * 10 ** self.rng.uniform(-1, 7))
        return 0.0

    def noise(self, _name):
        """Messages of an earlier run, and garbage."""
        rng = self.rng
        for event in rng.sample(earlier_run(), 30):
            if rng.random() < 0.3:
                broken = (
                    rng.randbytes(rng.randrange(90))
                    if isinstance(event.data, bytes)
                    else (1, 2, 3, -4, 10**12)
                )
                event = type(event)(event.neighbour, broken)
            hearer = rng.choice(self.trial.mission.neighbours[event.neighbour])
            self.later(
                rng.uniform(0, 3), lambda hearer=hearer, event=event: self.fleet.deliver(hearer, event)
            )
        return 3.0

    def stop(self, name):
        self.fleet.deliver(name, events.Order("stop"))
        seconds = self.later(self.rng.uniform(1.0, 5.0), lambda: self.trial.order("reset"))
        return self.later(seconds + 0.5, lambda: self.trial.order("start"))

    def late(self, name):
        return self._backlog(name, growth=float("inf"))

    def backlog(self, name):
        return self._backlog(name, growth=self.rng.uniform(0.03, 0.5))

    def _backlog(self, name, growth):
        kind = self.rng.choice((events.Frame, events.Frame, events.Odometry))
        restamped = kind is events.Frame and self.rng.random() < 0.3
        seconds = self.rng.uniform(0.3, 5.0)
        mend = bad_drivers.late(self.fleet, name, seconds, growth=growth, restamped=restamped, kind=kind)
        return self._tempt(name, mend)

    def mount(self, name):
        yaw = self.rng.choice((0.0, 1.57, -1.57, 3.14, self.rng.uniform(-3.14, 3.14)))
        flipped = not yaw or self.rng.random() < 0.3
        return self._tempt(name, bad_drivers.remounted(self.fleet, name, yaw=yaw, flipped=flipped))

    def wrong_odometry(self, name):
        rng = self.rng
        factor = rng.choice((0.0, -1.0, rng.uniform(0.3, 0.7), rng.uniform(1.5, 3.0)))
        faults = (
            partial(bad_drivers.reporting, **{rng.choice("xy"): rng.choice((3e18, float("nan"), 0.0))}),
            partial(bad_drivers.reporting, yaw=0.0),
            partial(bad_drivers.miscounting, distance=factor, twist_too=rng.random() < 0.5),
            partial(bad_drivers.miscounting, angle=factor, twist_too=rng.random() < 0.5),
            partial(bad_drivers.miscounting, distance=rect(1.0, rng.uniform(-3.14, 3.14))),
            bad_drivers.second_odometry,
        )
        return self._tempt(name, rng.choice(faults)(self.fleet, name))

    def stuck(self, name):
        kind = self.rng.choice((events.Frame, events.Odometry))
        return self._tempt(name, bad_drivers.repeating(self.fleet, name, kind))

    def _tempt(self, name, mend):
        """While a driver is faulty, steer its robot at a post. Then mend it, and lift a stop that it latched."""
        trial, rng, world = self.trial, self.rng, self.trial.world
        at, seconds = world.bases[name].centre, rng.uniform(6.0, 12.0)
        outwards = rect(1.0, phase(at - trial.middle()) + rng.uniform(-0.7, 0.7))
        post = (at + outwards * rng.uniform(0.5, 0.8), rng.uniform(0.03, 0.12))
        if all(abs(post[0] - centre) > 0.45 for centre in trial.centres().values()):
            world.put_up(*post)
        trial.steer(0.1 * outwards, seconds)
        self.steered.append(0.1 * outwards * seconds)

        def repair():
            mend()
            world.posts = [other for other in world.posts if other != post]

        def restart():
            if any(
                host.robot and host.robot.status().state == "stopped" for host in self.fleet.hosts.values()
            ):
                trial.order("reset")
                self.later(0.5, lambda: trial.order("start"))

        self.later(seconds, repair)
        return self.later(seconds + 2.0, restart) + 0.5


def put_up_posts(trial, rng):
    """Five posts stand around the fleet, from 25 cm beyond its outermost body on."""
    middle = trial.middle()
    edge = max(abs(at - middle) for at in trial.centres().values()) + trial.mission.platform.body.radius
    for _ in range(5):
        radius = rng.uniform(0.03, 0.12)
        at = rect(edge + radius + rng.uniform(0.25, 0.8), rng.uniform(-3.14, 3.14))
        trial.world.put_up(middle + at, radius)


def with_plans(mission, tied):
    """A hexagon's mission with `motion: planned`, in which the slots are `tied` to the robots, or open."""
    content = yaml.safe_load(mission.text) | {"motion": "planned"}
    if not tied:
        content["formation"] = {"slots": [robot.pop("slot") for robot in content["robots"].values()]}
    return mission_of(content)


def is_connected(mission, names):
    if mission.is_planned:
        return 2 * len(names) > len(mission.names)  # any robots can join up, but only a majority may
    reached = list(names[:1])
    for name in reached:
        reached += [other for other in mission.neighbours[name] if other in names and other not in reached]
    return len(reached) == len(names)


def run_with_faults(seed, kinds=Saboteur.KINDS + 2 * Saboteur.DRIVER_KINDS, posts=True, motion="consensus"):
    """One to three faults, at any time from just after the start until the fleet has formed."""
    rng = random.Random(seed)
    mission = burgers(seed) if rng.random() < 0.7 else example("hexagon")
    trial = Trial(with_plans(mission, tied=seed % 2) if motion == "planned" else mission, seed)
    fleet, mission = trial.fleet, trial.mission
    for host in fleet.hosts.values():
        host.clock_offset = 2e7 + rng.choice((0.0, rng.uniform(0.0, 1e7)))
    middle = trial.middle()
    limit = max(abs(at - middle) for at in trial.centres().values()) + RUNAWAY
    farthest = [0.0]
    saboteur = Saboteur(trial, rng)
    if posts:
        put_up_posts(trial, rng)

    def from_the_way(at):
        # A fleet that stands in between follows any share of each steering.
        ends = [middle + sum(some) for n in range(4) for some in combinations(saboteur.steered, n)]
        return min(distance_to_wall(at, one, other) for one in ends for other in ends)

    fleet.every(0.5, lambda: farthest.append(max(map(from_the_way, trial.centres().values()))), 0.0)
    trial.until(lambda: trial.referee.first_start is not None, 20.0)

    faults, calm = [], 0.0
    for time in sorted(trial.time + rng.uniform(1.0, 20.0) for _ in range(rng.randint(1, 3))):
        fleet.run(time)
        kind, name = rng.choice(kinds), rng.choice(mission.names)
        calm = max(calm, time + getattr(saboteur, kind)(name))
        faults.append((round(time, 1), kind, name))
    fleet.run(calm + 0.01)

    alive = [name for name in mission.names if name not in saboteur.dead]
    connected = is_connected(mission, alive)
    formed = trial.forms(RECOVERY if connected else 15.0, alive)
    explained = formed or trial.until(
        lambda: trial.is_still() and all(trial.status(name).reason for name in alive), 10.0
    )
    return Result(
        seed,
        tuple(faults),
        connected,
        formed,
        trial.time - calm,
        explained,
        trial.world.contacts,
        max(farthest) > limit,
        trial.story(),
    )
