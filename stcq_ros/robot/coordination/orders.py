"""The operator's last order, which the robots pass on so that it also reaches one that joins late."""

from ..formats.radio import Mode


class Orders:
    """A register that all robots converge on: the order with the highest serial number holds."""

    def __init__(self, autostart: bool) -> None:
        self.serial = 0
        self.mode = Mode.RUN if autostart else Mode.IDLE
        self.reason = ""  # where the present order came from
        self._told_to_stop = False

    def give(self, mode: Mode, reason: str) -> str:
        """Take an order at first hand, or return why not."""
        if mode is Mode.RUN and self.mode is Mode.STOP:
            return "a stop is latched: `stcq fleet reset` lifts it"
        self._told_to_stop = mode is Mode.STOP
        if mode is not self.mode or not self.serial:
            self.serial, self.mode, self.reason = self.serial + 1, mode, reason
        return ""

    def hear(self, serial: int, mode: Mode, neighbour: str) -> bool:
        """Take a neighbour's register, and return whether that changed the order.

        Hearsay never lifts a stop that this robot was told itself.
        """
        if not serial or (serial, mode) <= (self.serial, self.mode):
            return False
        if self._told_to_stop and mode is not Mode.STOP:
            self.serial = serial + 1
            return False
        changed = mode is not self.mode
        self.serial, self.mode = serial, mode
        if changed:
            self.reason = f"a {'stop' if mode is Mode.STOP else 'reset'} passed on by {neighbour}"
        return changed
