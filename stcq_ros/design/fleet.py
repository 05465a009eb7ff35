"""The paper's world, event by event: points that measure exactly and hear each other at once."""

import heapq
import math
from array import array
from collections.abc import Callable, Iterator, Sequence

from ..protocol.agent import Agent, Parameters, Sample
from .graph import Graph
from .paths import Paths

_SMALLEST_RANGE = 1e-250  # m; not far below this, products of the range underflow


def affordable(graph: Graph, samples: int) -> int:
    """How many samples on this graph take no more work than `samples` with four neighbours each."""
    return min(samples, 5 * samples * graph.size // (graph.size + 2 * len(graph.edges)))


class PointFleet:
    """Runs one real `Agent` for each robot. A state is a robot's position minus its slot."""

    def __init__(
        self,
        graph: Graph,
        parameters: Sequence[Parameters],
        starts: Sequence[Sequence[float]],
        noise: Callable[[int, int], Sequence[float]] | None = None,
    ) -> None:
        """`noise`, if given, makes the error of one robot's measurement of another."""
        self._noise = noise
        self._axes = range(len(starts[0]))
        origin = [0.0 for _ in self._axes]
        # Robots share these objects, and knots are plain doubles, so that a large fleet stays in the cache.
        self._labels = [(robot, str(robot)) for robot in range(graph.size)]
        self._neighbours = [tuple(self._labels[other] for other in others) for others in graph.neighbours]
        shared = {own: own for own in parameters}
        self._agents = [
            Agent(shared[own], {name: origin for _, name in others})
            for own, others in zip(parameters, self._neighbours, strict=True)
        ]
        self._schedule = parameters[0].schedule
        self._states = [list(start) for start in starts]  # at each robot's last sample, from `_centre`
        self._since = [0.0] * graph.size
        self._centre = origin
        self._knots = [array("d") for _ in starts]  # time and state at each sample, in a row
        self.time = 0.0  # how far the run has come
        self.exhausted = False  # whether it ended because the range became too small to compute with

    def run(self, duration: float) -> Iterator[tuple[int, Sample]]:
        """Yield each robot's number and sample in the order of time, up to `duration`."""
        agents, states, since, axes = self._agents, self._states, self._since, self._axes
        queue = [(0.0, robot) for robot in range(len(agents))]
        recentre = 0.0
        while True:
            time, robot = heapq.heappop(queue)
            agent = agents[robot]
            if time != agent.due:
                continue  # an index has moved this sample
            if time > duration:
                self.time = duration
                return
            self.time = time
            if time >= recentre:
                if self._schedule.at(time) < _SMALLEST_RANGE:
                    self.exhausted = True
                    return
                self._recentre()
                recentre = time + 5.0 / self._schedule.decay
            own = states[robot] = self._state(robot)
            since[robot] = time
            relative = {}
            for other, name in self._neighbours[robot]:
                state, velocity, elapsed = states[other], agents[other].velocity, time - since[other]
                relative[name] = [own[axis] - state[axis] - velocity[axis] * elapsed for axis in axes]
                if self._noise:
                    errors = self._noise(robot, other)
                    relative[name] = [relative[name][axis] + errors[axis] for axis in axes]
            sample = agent.sample(time, relative)
            heapq.heappush(queue, (agent.due, robot))
            sender = self._labels[robot][1]
            for other, _ in self._neighbours[robot]:
                listener = agents[other]
                due = listener.due
                listener.receive(sender, time, sample.index, time)
                if listener.due != due:
                    heapq.heappush(queue, (listener.due, other))
            self._knots[robot].extend([time, *[own[axis] + self._centre[axis] for axis in axes]])
            yield robot, sample

    def error(self) -> float:
        """The formation error now."""
        states = [self._state(robot) for robot in range(len(self._agents))]
        mean = [sum(column) / len(states) for column in zip(*states, strict=True)]
        return max(math.dist(state, mean) for state in states)

    def is_still(self) -> bool:
        """Whether no robot moves now."""
        return not any(any(agent.velocity) for agent in self._agents)

    def paths(self) -> Paths:
        """Every robot's path so far."""
        rows = []
        for robot, knots in enumerate(self._knots):
            last = [value + centre for value, centre in zip(self._state(robot), self._centre, strict=True)]
            rows.append(knots + array("d", [self.time, *last]))
        return Paths(rows, len(self._axes))

    def _state(self, robot: int) -> list[float]:
        state, velocity = self._states[robot], self._agents[robot].velocity
        elapsed = self.time - self._since[robot]
        return [state[axis] + velocity[axis] * elapsed for axis in self._axes]

    def _recentre(self) -> None:
        """Measure states from one robot's, so that their rounding errors shrink with the range."""
        shift = self._state(0)
        self._centre = [centre + value for centre, value in zip(self._centre, shift, strict=True)]
        for state in self._states:
            for axis in self._axes:
                state[axis] -= shift[axis]
