"""The operator's last order, which the robots pass on so that it also reaches one that joins late."""

from .wire import Mode


class Orders:
    """A register that all robots converge on: the order with the highest serial number holds."""

    def __init__(self, autostart: bool) -> None:
        self.serial = 0
        self.mode = Mode.RUN if autostart else Mode.IDLE
        self._told_to_stop = False

    def give(self, mode: Mode) -> bool:
        """Take an order at first hand. Return False if it is a start while a stop is latched."""
        if mode is Mode.RUN and self.mode is Mode.STOP:
            return False
        self._told_to_stop = mode is Mode.STOP
        if mode is not self.mode or not self.serial:
            self.serial, self.mode = self.serial + 1, mode
        return True

    def hear(self, serial: int, mode: Mode) -> None:
        """Take a neighbour's register. Hearsay never lifts a stop that this robot was told itself."""
        if serial and (serial, mode) > (self.serial, self.mode):
            if self._told_to_stop and mode is not Mode.STOP:
                self.serial = serial + 1
            else:
                self.serial, self.mode = serial, mode
