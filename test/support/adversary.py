"""Real agents in a world that errs as much as the certificate allows, at random or with malice."""

import heapq
import itertools
import math
import random
from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np

from stcq_ros.design.build import design_of
from stcq_ros.design.certificate import certify
from stcq_ros.design.choice import Style, choose
from stcq_ros.design.graph import Graph
from stcq_ros.design.problem import Disturbance, Pins, Problem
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

    @property
    def failed(self):
        return self.saturations > 0 or self.bound_share > 1.0

    @property
    def upholds_the_proof(self):
        return not self.failed and self.disturbance_share <= 1.0 + 1e-9


def random_design(seed, travel=0.0):
    """A problem with a random graph and mix of errors, its design, tuned or in any style, and the proof."""
    rng = random.Random(seed)
    size = rng.randint(2, 10)
    graph = Graph(size, random_graph(rng, size))

    def sometimes(most):
        return rng.choice([0.0, rng.uniform(0.0, most)])

    noise = sometimes(0.05)
    disturbance = Disturbance(noise, tuple(noise * graph.degrees))
    if rng.random() < 0.6 or travel:
        timing = {"scan_age": 0.4, "delay": 0.1, "timer": 0.05, "drift": 0.05}
        disturbance = replace(disturbance, **{name: sometimes(most) for name, most in timing.items()})
    problem = Problem(
        names=tuple(map(str, range(size))),
        graph=graph,
        axes=rng.choice([1, 1, 2]),
        certificate="seminorm" if seed % 5 == 4 else "edgewise",
        initial_bound=1.0,
        tolerance=0.02,
        disturbance=replace(disturbance, travel=travel),
        dead_band=sometimes(0.05),
    )
    style = Style(
        rng.uniform(0.1, 0.95), rng.uniform(0.2, 0.99), rng.uniform(0.4, 3.0), rng.choice([0.0, 1.0])
    )
    coarse = replace(problem, pins=Pins(levels=2 * rng.randint(3, 40) + 1))
    if rng.random() < 0.4 and choose(coarse, style):
        problem = coarse
    tuning = tune(problem, lambda share: None) if seed % 10 == 0 else choose(problem, style)
    return problem, design_of(problem, tuning), certify(problem, tuning)


def travelling_trial(seed):
    """A run of a random design under the worst errors, with slots that move at up to 1 m/s."""
    return run_trial(*random_design(seed, random.Random(-seed).uniform(0.05, 1.0)), seed, malicious=True)


def too_bold(design):
    """The design with a range that shrinks three times as fast, to a quarter of the floor."""
    amplitude = design.initial_range - design.range_floor
    floor = design.range_floor / 4
    return replace(design, decay=3 * design.decay, range_floor=floor, initial_range=floor + amplitude)


class _Line:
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
    """Run until the range has all but reached its floor.

    Malice puts every error at its bound. Starts, noise and drift push the two sides of one edge apart, or one
    robot away from the rest, and delays are none or the longest. The slots travel at full speed, and turn back
    once the fleet has settled on the error that this gives its measurements.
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
    zeros = [wait(errors.delay) for _ in robots]  # when each clock reads 0
    bodies = [_Line(design.initial_bound * push(robot)) for robot in robots]
    end = 6.0 / design.decay
    slots = [_Line([0.0] * axes) for _ in robots]  # by the clock of the robot that asks
    for robot in robots if errors.travel else ():
        course = errors.travel * push(one if malicious else robot)
        slots[robot].turn(0.0, course * (1.0 if zeros[one] > zeros[other] else -1.0))
        slots[robot].turn(0.8 * end, -slots[robot].pieces[-1][1])
        bodies[robot].turn(zeros[robot], errors.drift * errors.travel * push(robot))

    def astray(who, robot, time):
        """How far a robot's slot is from where another takes it to be. `bodies` are relative to the former."""
        return slots[who].at(time - zeros[who]) - slots[who].at(time - zeros[robot])

    # What each robot believes, in its own clock, of its own commanded motion and its neighbours'.
    beliefs = [{who: _Line([0.0] * axes) for who in (robot, *graph.neighbours[robot])} for robot in robots]
    queue, order, alarms, arrivals = [], itertools.count(), {}, {}

    def set_alarm(robot, time):
        rings = max(time, zeros[robot] + agents[robot].due + wait(errors.timer))
        overdue = agents[robot].due <= time - zeros[robot]
        if not (overdue and robot in alarms and alarms[robot] <= rings):
            alarms[robot] = rings
            heapq.heappush(queue, (rings, next(order), robot, None))

    for robot in robots:
        set_alarm(robot, 0.0)
    saturations, range_share, bound_share, disturbance_share = 0, 0.0, 0.0, 0.0
    begun = max(alarms.values())  # the proof's time zero
    for _ in range(1500 * graph.size):
        time, _, robot, message = heapq.heappop(queue)
        now, agent = time - zeros[robot], agents[robot]
        if time > end:
            break
        if message:
            sender, stamp, index = message
            beliefs[robot][sender].turn(stamp, agent.parameters.velocity(stamp, index))
            due = agent.due
            agent.receive(sender, stamp, index, now)
            if agent.due != due:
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
            motion = bodies[robot].pieces[-1][1]
            beliefs[robot][robot].turn(now, agent.velocity)
            speed = max(map(abs, agent.velocity)) + errors.travel
            bodies[robot].turn(time, agent.velocity + errors.drift * speed * push(robot))
            del alarms[robot]
            set_alarm(robot, time)
            for who in graph.neighbours[robot]:
                arrives = arrivals[robot, who] = max(
                    arrivals.get((robot, who), 0.0), time + wait(errors.delay)
                )
                heapq.heappush(queue, (arrives, next(order), who, (robot, now, sample.index)))

            states = np.array([body.at(time) for body in bodies])
            offsets = states + [astray(who, robot, time) for who in robots]
            error = math.sqrt(((offsets - offsets.mean(axis=0)) ** 2).sum(axis=1).max())
            if proof.sums is not None:
                allowed = proof.sums[robot] @ (1.0, math.exp(design.decay * min(begun - time, 0.0)))
                applied = max(map(abs, agent.velocity)) / design.gain
                disturbance_share = max(disturbance_share, applied / allowed)
            if time > begun:
                allowed = proof.steady[robot] + proof.transient[robot] * math.exp(
                    design.decay * (begun - time)
                )
                disturbance = np.abs(matrix[robot] @ states + motion / design.gain).max()
                disturbance_share = max(disturbance_share, disturbance / allowed)
            saturations += sample.saturations
            range_share = max(range_share, np.abs(list(relative.values())).max() / design.schedule.at(now))
            bound_share = max(bound_share, error / design.error_bound(now))
    return Trial(saturations, float(range_share), bound_share, float(disturbance_share))
