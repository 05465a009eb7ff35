"""How fast a robot may approach what it sees. The collision guard enforces this, and plans keep to it."""

import numpy as np

from .geometry import Array
from .platform import Platform


class Braking:
    """The braking distances of one platform, from the robot's centre to a return of its sensor."""

    def __init__(self, platform: Platform) -> None:
        body, base = platform.body, platform.base
        # Any return may be a robot, whose body reaches beyond the part that can be seen.
        self.contact = 2.0 * body.radius - min(body.visible_radius, body.radius)
        self.reaction = 1.5 / platform.sensor.rate + base.lag + base.max_speed / base.max_acceleration / 2.0
        self.horizon = 2.0 * self.reaction  # the other may be coming just as fast

    def speed_limit(self, distances: Array, clearance: float) -> Array:
        """The speed towards returns at these distances that can be shed before `clearance` is used up."""
        return np.asarray(np.maximum(distances - self.contact - clearance, 1e-5) / self.horizon)
