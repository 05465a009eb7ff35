"""`stcq_recorder`: what the launch files start for `record:=`."""

import sys
from pathlib import Path
from typing import Any

from rclpy.node import Node

from ...errors import InputError
from ...mission.load import load_mission
from ..io.recording import Recording
from ..runtime.spin import parameter, run_node


class RecorderNode(Node):
    """Records the whole fleet, or one robot of it."""

    def __init__(self, **options: Any) -> None:
        super().__init__("stcq_recorder", start_parameter_services=False, **options)
        path = parameter(self, "mission", "", "Path of the mission file.")
        bag = parameter(self, "bag", "", "The folder to write, which must not exist.")
        robot = parameter(self, "robot", "", "Record only this robot.")
        if not path or not bag:
            raise InputError("the recorder needs `-p mission:=FILE -p bag:=FOLDER`")
        mission = load_mission(Path(path))
        if robot and robot not in mission.robots:
            raise InputError(
                f"{path} has no robot {robot!r}: set `robot` to one of {', '.join(mission.names)}"
            )
        self._recording = Recording(self, mission, [robot] if robot else mission.names, Path(bag))
        self.get_logger().info(f"recording to {bag}")

    def close(self) -> None:
        """Finish the bag."""
        self._recording.close()


def main() -> int:
    """The entry point."""
    return run_node(RecorderNode)


if __name__ == "__main__":
    sys.exit(main())
