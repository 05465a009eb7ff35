"""What runs on one real robot, beside its drivers: the agent and its watchdog."""

from stcq_ros.errors import InputError
from stcq_ros.ros import launching
from stcq_ros.ros.processes import on_board


def _build(arguments):
    mission, path = arguments.mission()
    robot, sim_time = arguments.text("robot"), arguments.flag("use_sim_time")
    if robot not in mission.robots:
        raise InputError(f"robot:={robot} is not in {path}: choose one of {', '.join(mission.names)}")
    processes = on_board(mission, path, robot, autostart=arguments.flag("autostart"), sim_time=sim_time)
    return launching.nodes(arguments.recorders(path, robot=robot, sim_time=sim_time) + processes)


def generate_launch_description():
    arguments = [
        launching.argument("mission", None, "The mission file, the same on every robot."),
        launching.argument(
            "robot", None, "This robot's name in the mission, and the namespace of its drivers."
        ),
        launching.argument("autostart", "false", "Start without waiting for `stcq fleet start`."),
        launching.argument(*launching.RECORD),
        launching.argument("use_sim_time", "false", "Follow /clock."),
    ]
    return launching.describe(arguments, _build)
