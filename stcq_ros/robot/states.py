"""The robot's five states. The `Supervisor` makes every transition.

It drives in `running` alone, apart from the strokes of a search in `waiting` or `holding`.

From              To                When
idle              waiting, holding  the start order comes
waiting, holding  running           a round ends in a decision that includes this robot
running           holding           any robot calls a round: for a fault, a change of shape, or a robot's return
waiting           holding           it learns that the fleet has already moved
any               stopped           the stop order comes, or the robot latches a stop itself
any               idle              the reset order comes
"""

from typing import Literal, get_args

from .formats.radio import Mode

State = Literal["idle", "waiting", "running", "holding", "stopped"]
STATES: tuple[str, ...] = get_args(State)
"""Also the kinds of `Note` with which a robot says what it is doing."""


def state_of(order: Mode, *, in_epoch: bool, has_moved: bool) -> State:
    """The state follows from the operator's last order, and from whether an epoch runs now, or ever has."""
    if order is Mode.STOP:
        return "stopped"
    if in_epoch:
        return "running"
    if order is Mode.IDLE:
        return "idle"
    return "holding" if has_moved else "waiting"
