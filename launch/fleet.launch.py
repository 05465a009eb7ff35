"""Every robot's agent and watchdog, for a simulation that is already running in the shell's ROS domain."""

from stcq_ros.ros.bringup import launch_support
from stcq_ros.ros.bringup.processes import has_room_for_watchdogs, on_board
from stcq_ros.ros.runtime.isolation import is_on_loopback


def _build(arguments):
    autostart, sim_time = arguments.flag("autostart"), arguments.flag("use_sim_time")
    mission, path = arguments.mission()
    watchdog = not is_on_loopback(arguments.environment) or has_room_for_watchdogs(mission)
    processes = arguments.recorders(mission, path)  # on wall time, since the simulation may be reset
    for robot in mission.names:
        processes += on_board(mission, path, robot, autostart=autostart, sim_time=sim_time, watchdog=watchdog)
    return launch_support.networked_nodes(processes, arguments)


def generate_launch_description():
    arguments = [
        launch_support.argument("mission", None, "The mission file, whose robots the simulation has."),
        launch_support.argument("autostart", "false", "Start without waiting for `stcq fleet start`."),
        launch_support.argument(*launch_support.RECORD),
        launch_support.argument("use_sim_time", "true", "Follow /clock."),
    ]
    return launch_support.describe(arguments, _build)
