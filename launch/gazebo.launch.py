"""A fleet in Gazebo: the server, the bridges, and for each robot the agent and watchdog that run on hardware."""

from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.load import load_mission
from stcq_ros.ros import launching
from stcq_ros.ros.gazebo import actions
from stcq_ros.ros.gazebo.adapt import for_gazebo
from stcq_ros.ros.gazebo.export import files_of, write_files
from stcq_ros.ros.gazebo.release import installed_release
from stcq_ros.ros.processes import has_room_for_watchdogs, on_board


def _build(arguments):
    gui, rviz, autostart = map(arguments.flag, ("gui", "rviz", "autostart"))
    seed = arguments.number("seed", 2**31 - 1)
    mission = for_gazebo(load_mission(arguments.path("mission")))
    watchdog = has_room_for_watchdogs(mission)
    design_mission(mission)  # so that a refusal is printed once, and not by every agent
    release = installed_release(arguments.environment)
    launching.require_package("ros_gz_bridge", arguments)
    if gui:
        launching.require_display("gui", arguments)

    folder = launching.scratch_folder()
    write_files(folder, files_of(mission, release, seed))
    path = str(folder / "agents.yaml")
    processes = arguments.recorders(path)  # on wall time, or a reset of the world would shuffle the bag
    for robot in mission.names:
        processes += on_board(mission, path, robot, autostart=autostart, sim_time=True, watchdog=watchdog)
    return [
        *launching.isolation(arguments),
        *actions.partition(),
        *actions.gazebo(release, folder / "world.sdf", gui=gui),
        *actions.bridges(mission, release, folder),
        *launching.nodes(processes),
        *(launching.view(arguments, mission, window=True) if rviz else []),
    ]


def generate_launch_description():
    arguments = [
        launching.argument("mission", launching.example("hexagon.yaml"), "The mission file."),
        launching.argument("gui", "true", "Open Gazebo's window; false runs only its server."),
        launching.argument("rviz", "false", "Show the fleet in RViz."),
        launching.argument(*launching.RECORD),
        launching.argument("autostart", "true", "Start without waiting for `stcq fleet start`."),
        launching.argument("seed", "0", "Seed of how the robots are put down."),
        launching.argument(*launching.DOMAIN),
    ]
    return launching.describe(arguments, _build)
