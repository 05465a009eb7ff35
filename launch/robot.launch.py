"""What runs on one real robot, beside its drivers: the agent and its watchdog."""

from stcq_ros.errors import InputError
from stcq_ros.ros.bringup import launch_support
from stcq_ros.ros.bringup.processes import on_board


def _build(arguments):
    mission, path = arguments.mission()
    robot, sim_time = arguments.text("robot"), arguments.flag("use_sim_time")
    if robot not in mission.robots:
        raise InputError(f"robot:={robot} is not in {path}: choose one of {', '.join(mission.names)}")
    processes = on_board(mission, path, robot, autostart=arguments.flag("autostart"), sim_time=sim_time)
    return launch_support.networked_nodes(
        arguments.recorders(mission, path, robot=robot, sim_time=sim_time) + processes, arguments
    )


def generate_launch_description():
    arguments = [
        launch_support.argument("mission", None, "The mission file, the same on every robot."),
        launch_support.argument(
            "robot", None, "This robot's name in the mission, which ends the namespace of its drivers."
        ),
        launch_support.argument("autostart", "false", "Start without waiting for `stcq fleet start`."),
        launch_support.argument(*launch_support.RECORD),
        launch_support.argument("use_sim_time", "false", "Follow /clock."),
    ]
    return launch_support.describe(arguments, _build)
