"""A fleet in the built-in world: the world, and an agent and a watchdog for each robot."""

from stcq_ros.ros import launching
from stcq_ros.ros.processes import has_room_for_watchdogs, simulated_fleet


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
        *launching.isolation(arguments),
        *launching.nodes(arguments.recorders(path, sim_time=sim_time) + fleet),
        *(launching.view(arguments, mission, window=True) if arguments.flag("rviz") else []),
    ]


def generate_launch_description():
    arguments = [
        launching.argument("mission", launching.example("hexagon.yaml"), "The mission file."),
        launching.argument("autostart", "true", "Start without waiting for `stcq fleet start`."),
        launching.argument("rviz", "false", "Show the fleet in RViz."),
        launching.argument(*launching.RECORD),
        launching.argument("seed", "0", "Seed of the noise, and of how the robots are put down."),
        launching.argument("use_sim_time", "false", "Run on a /clock that the world publishes."),
        launching.argument(*launching.DOMAIN),
    ]
    return launching.describe(arguments, _build)
