"""A fleet in the built-in world: the world, and an agent and a watchdog for each robot."""

from stcq_ros.ros.bringup import launch_support
from stcq_ros.ros.bringup.processes import has_room_for_watchdogs, simulated_fleet


def _build(arguments):
    mission, path = arguments.mission()
    sim_time = arguments.flag("use_sim_time")
    fleet = simulated_fleet(
        mission,
        path,
        autostart=arguments.flag("autostart"),
        seed=arguments.number("seed", 2**31 - 1),
        sim_time=sim_time,
        watchdog=has_room_for_watchdogs(mission),
    )
    return [
        *launch_support.isolation(arguments),
        *launch_support.nodes(arguments.recorders(mission, path, sim_time=sim_time) + fleet),
        *(launch_support.view(arguments, mission, window=True) if arguments.flag("rviz") else []),
    ]


def generate_launch_description():
    arguments = [
        launch_support.argument("mission", launch_support.example("hexagon.yaml"), "The mission file."),
        launch_support.argument("autostart", "true", "Start without waiting for `stcq fleet start`."),
        launch_support.argument("rviz", "false", "Show the fleet in RViz."),
        launch_support.argument(*launch_support.RECORD),
        launch_support.argument("seed", "0", "Seed of the noise, and of how the robots are put down."),
        launch_support.argument("use_sim_time", "false", "Run on a /clock that the world publishes."),
        launch_support.argument(*launch_support.DOMAIN),
    ]
    return launch_support.describe(arguments, _build)
