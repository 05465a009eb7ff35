"""Real agents in a world that errs as much as the certificate allows, at random or with malice."""

import heapq
import itertools
import math
import random
from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import shortest_path

from stcq_ros.design.build import design_of, quick_design
from stcq_ros.design.certificate import certify, until_saturation
from stcq_ros.design.choice import Style, choose
from stcq_ros.design.graph import Graph
from stcq_ros.design.problem import Disturbance, Pins, Problem, Tuning, Zoom
from stcq_ros.design.tuner import tune
from stcq_ros.protocol.agent import Agent

from .fleets import laplacian, random_graph


@dataclass(frozen=True)
class Trial:
    """How near one run came to what the certificate rules out."""

    saturations: int
    range_share: float  # the largest measurement, as a share of the range
    bound_share: float  # the largest formation error, as a share of its bound
    disturbance_share: float  # the largest |e| or |q|, as a share of what the proof allows
    start_share: float  # the largest state when the last robot starts, as a share of its bound
    longest_wait: float  # between two samples of one robot, s

    @property
    def failed(self):
        return self.saturations > 0 or self.bound_share > 1.0

    @property
    def keeps_the_bounds(self):
        """All that is claimed of a tight range, whose run ends at the first saturation."""
        return self.bound_share <= 1.0 and max(self.disturbance_share, self.start_share) <= 1.0 + 1e-9

    @property
    def upholds_the_proof(self):
        return self.keeps_the_bounds and not self.saturations


def random_problem(rng, certificate="edgewise", travel=0.0):
    """A random graph and mix of errors."""
    size = rng.randint(2, 10)
    graph = Graph(size, random_graph(rng, size))

    def sometimes(most):
        return rng.choice([0.0, rng.uniform(0.0, most)])

    noise = sometimes(0.05)
    disturbance = Disturbance(noise, tuple(noise * graph.degrees))
    if rng.random() < 0.6 or travel:
        timing = {"scan_age": 0.4, "delay": 0.1, "timer": 0.05, "drift": 0.05}
        disturbance = replace(disturbance, **{name: sometimes(most) for name, most in timing.items()})
    return Problem(
        names=tuple(map(str, range(size))),
        graph=graph,
        axes=rng.choice([1, 1, 2]),
        certificate=certificate,
        initial_bound=1.0,
        tolerance=0.02,
        disturbance=replace(disturbance, travel=travel),
        dead_band=sometimes(0.05),
    )


def random_design(seed, travel=0.0, rests=False):
    """A random problem, its design, tuned or in any style, and the proof."""
    rng = random.Random(seed)
    problem = random_problem(rng, "seminorm" if seed % 5 == 4 else "edgewise", travel)
    if rests:  # with a dead band in which the fleet does come to rest
        band = 0.05 + 4.0 * max(problem.disturbance.sum_noise)
        problem = replace(problem, dead_band=band, rest_interval=rng.uniform(1.0, 8.0))
    style = Style(
        rng.uniform(0.1, 0.95), rng.uniform(0.2, 0.99), rng.uniform(0.4, 3.0), rng.choice([0.0, 1.0])
    )
    coarse = replace(problem, pins=Pins(levels=2 * rng.randint(3, 40) + 1))
    if rng.random() < 0.4 and choose(coarse, style):
        problem = coarse
    tuning = tune(problem, lambda share: None) if seed % 10 == 0 else choose(problem, style)
    return problem, design_of(problem, tuning), certify(problem, tuning)


def tight_design(seed):
    """A random problem, its design with a tight range, and the bounds that hold until that saturates."""
    rng = random.Random(seed)
    problem = random_problem(rng)
    floor = 0.01 + rng.uniform(1.0, 8.0) * problem.disturbance.edge_noise + problem.dead_band
    zoom = Zoom(floor, rng.uniform(2.0, 3.0), coasting=0.0, is_required=True)
    problem = replace(problem, zoom=zoom, rest_interval=rng.choice([0.0, 4.0]))
    design = quick_design(problem)
    each = (np.array(list(values.values())) for values in (design.threshold, design.max_interval))
    tuning, schedule = Tuning(design.levels, design.gain, design.decay, *each), design.schedule
    return problem, design, until_saturation(problem, tuning, schedule.floor, schedule.amplitude)


def travelling_trial(seed):
    """A run of a random design under the worst errors, with slots that move at up to 1 m/s."""
    return run_trial(*random_design(seed, random.Random(-seed).uniform(0.05, 1.0)), seed, malicious=True)


def too_bold(design):
    """The design with a range that shrinks three times as fast, to a quarter of the floor."""
    amplitude = design.initial_range - design.range_floor
    floor = design.range_floor / 4
    return replace(design, decay=3 * design.decay, range_floor=floor, initial_range=floor + amplitude)


class Line:
    """The integral of a piecewise-constant velocity, which is zero until the first change."""

    def __init__(self, start):
        self.times, self.pieces = [-1e3], [(np.array(start), np.zeros(len(start)))]

    def at(self, time):
        place = bisect_right(self.times, time) - 1
        position, velocity = self.pieces[place]
        return position + velocity * (time - self.times[place])

    def turn(self, time, velocity):
        self.pieces.append((self.at(time), np.array(velocity)))
        self.times.append(time)


def run_trial(problem, design, proof, seed, malicious):
    """Run until the range has all but reached its floor, or a tight one saturates.

    Malice puts every error at its bound. Starts, noise and drift push the two sides of one edge apart, or one
    robot away from the rest, and delays are none or the longest. The slots travel at full speed, and turn back
    once the fleet has settled on the error that this gives its measurements. Each hop adds a delay to the clocks'
    difference. With a rest interval, a robot puts off its sample whenever all inputs that it knows are zero.
    """
    rng, graph, errors, axes = random.Random(seed), problem.graph, problem.disturbance, problem.axes
    target = np.zeros(graph.size)
    one, other = rng.choice(graph.edges)
    target[one], target[other] = 1.0, rng.choice([-1.0, 0.0])
    matrix = laplacian(graph.edges)
    sides = np.where(np.linalg.pinv(matrix) @ target > 0, 1.0, -1.0)

    def push(robot):
        return np.array([sides[robot] if malicious else rng.uniform(-1, 1) for _ in range(axes)])

    def wait(most):
        return most * (rng.choice([0.0, 1.0, 1.0]) if malicious else rng.random())

    robots = range(graph.size)
    agents = [
        Agent(design.parameters(str(robot)), dict.fromkeys(graph.neighbours[robot], (0.0,) * axes))
        for robot in robots
    ]
    # When each clock reads 0. Neighbours' differ by a delay at most, as in any minimum of such cones.
    cones = errors.delay * shortest_path(graph.adjacency, unweighted=True)
    peaks = np.array([rng.uniform(0.0, cones.max()) for _ in robots])
    zeros = (cones[rng.choice(robots)] if malicious else (cones + peaks).min(axis=1)).tolist()
    bodies = [Line(design.initial_bound * push(robot)) for robot in robots]
    end = 6.0 / design.decay
    slots = [Line([0.0] * axes) for _ in robots]  # by the clock of the robot that asks
    for robot in robots if errors.travel else ():
        course = errors.travel * push(one if malicious else robot)
        slots[robot].turn(0.0, course * (1.0 if zeros[one] > zeros[other] else -1.0))
        slots[robot].turn(0.8 * end, -slots[robot].pieces[-1][1])
        bodies[robot].turn(zeros[robot], errors.drift * errors.travel * push(robot))

    def astray(who, robot, time):
        """How far a robot's slot is from where another takes it to be. `bodies` are relative to the former."""
        return slots[who].at(time - zeros[who]) - slots[who].at(time - zeros[robot])

    # What each robot believes, in its own clock, of its own commanded motion and its neighbours'.
    beliefs = [{who: Line([0.0] * axes) for who in (robot, *graph.neighbours[robot])} for robot in robots]
    queue, order, alarms, arrivals = [], itertools.count(), {}, {}
    sampled = {}  # when each robot last did, by its own clock

    def due(robot):
        is_quiet = robot in sampled and not any(line.pieces[-1][1].any() for line in beliefs[robot].values())
        return max(agents[robot].due, sampled[robot] + problem.rest_interval if is_quiet else 0.0)

    def set_alarm(robot, time):
        rings = max(time, zeros[robot] + due(robot) + wait(errors.timer))
        overdue = due(robot) <= time - zeros[robot]
        if not (overdue and robot in alarms and alarms[robot] <= rings):
            alarms[robot] = rings
            heapq.heappush(queue, (rings, next(order), robot, None))

    for robot in robots:
        set_alarm(robot, 0.0)
    saturations, range_share, bound_share, disturbance_share, longest_wait = 0, 0.0, 0.0, 0.0, 0.0
    begun = max(alarms.values())  # the proof's time zero
    for _ in range(1500 * graph.size):
        time, _, robot, message = heapq.heappop(queue)
        now, agent = time - zeros[robot], agents[robot]
        if time > end:
            break
        if message:
            sender, stamp, index = message
            before = due(robot)
            beliefs[robot][sender].turn(stamp, agent.parameters.velocity(stamp, index))
            agent.receive(sender, stamp, index, now)
            if due(robot) != before:
                set_alarm(robot, time)
        elif alarms.get(robot) == time:
            age = wait(errors.scan_age)
            seen = {
                who: bodies[who].at(time - age)
                + astray(who, robot, time - age)
                + line.at(now)
                - line.at(now - age)
                for who, line in beliefs[robot].items()
            }
            relative = {
                who: (seen[robot] - seen[who] - errors.edge_noise * push(robot)).tolist()
                for who in graph.neighbours[robot]
            }
            sample = agent.sample(now, relative)
            motion, last = bodies[robot].pieces[-1][1], sampled.get(robot)
            sampled[robot] = now
            beliefs[robot][robot].turn(now, agent.velocity)
            speed = max(map(abs, agent.velocity)) + errors.travel
            bodies[robot].turn(time, agent.velocity + errors.drift * speed * push(robot))
            del alarms[robot]
            set_alarm(robot, time)
            for who in graph.neighbours[robot]:
                lag = wait(
                    max(errors.delay + zeros[who] - zeros[robot], 0.0)
                )  # in time by the receiver's clock
                arrives = arrivals[robot, who] = max(arrivals.get((robot, who), 0.0), time + lag)
                heapq.heappush(queue, (arrives, next(order), who, (robot, now, sample.index)))

            states = np.array([body.at(time) for body in bodies])
            offsets = states + [astray(who, robot, time) for who in robots]
            error = math.sqrt(((offsets - offsets.mean(axis=0)) ** 2).sum(axis=1).max())
            shrunk = math.exp(design.decay * min(begun - time, 0.0))
            if proof.sums is not None:
                allowed = proof.sums[robot] @ (1.0, shrunk)
                applied = max(map(abs, agent.velocity)) / design.gain
                disturbance_share = max(disturbance_share, applied / allowed)
            if last is not None:
                longest_wait = max(longest_wait, now - last)
                allowed = proof.steady[robot] + proof.transient[robot] * shrunk
                disturbance = np.abs(matrix[robot] @ states + motion / design.gain).max()
                disturbance_share = max(disturbance_share, disturbance / allowed)
            saturations += sample.saturations
            range_share = max(range_share, np.abs(list(relative.values())).max() / design.schedule.at(now))
            bound_share = max(bound_share, error / design.error_bound(now))
            if saturations and design.zoom:
                break
    start = max(np.abs(body.at(min(begun, time))).max() for body in bodies) / proof.start
    return Trial(
        saturations, float(range_share), bound_share, float(disturbance_share), float(start), longest_wait
    )
