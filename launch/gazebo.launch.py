"""A fleet in Gazebo: the server, the bridges, and for each robot the agent and watchdog that run on hardware."""

from stcq_ros.mission.designer import design_mission
from stcq_ros.mission.load import load_mission
from stcq_ros.ros.bringup import launch_support
from stcq_ros.ros.bringup.processes import has_room_for_watchdogs, on_board
from stcq_ros.ros.gazebo import actions
from stcq_ros.ros.gazebo.adapt import for_gazebo
from stcq_ros.ros.gazebo.export import export_of, write_files
from stcq_ros.ros.gazebo.release import installed_release
from stcq_ros.ros.gazebo.setting import HELP, setting_of


def _build(arguments):
    gui, rviz, autostart = map(arguments.flag, ("gui", "rviz", "autostart"))
    seed = arguments.number("seed", 2**31 - 1)
    choices = {name: arguments.text(name) for name in ("world", "place", "model", "step")}
    setting = setting_of(**choices, marker=arguments.flag("marker"))
    mission = for_gazebo(load_mission(arguments.path("mission")))
    watchdog = has_room_for_watchdogs(mission)
    design_mission(mission)  # so that a refusal is printed once, and not by every agent
    release = installed_release(arguments.environment)
    launch_support.require_package("ros_gz_bridge", arguments)
    if gui:
        launch_support.require_display("gui", arguments)

    folder = launch_support.scratch_folder()
    export = export_of(mission, release, seed, setting, arguments.environment)
    write_files(folder, export.files)
    path = str(folder / "agents.yaml")
    processes = arguments.recorders(mission, path)  # on wall time, or a reset would shuffle the bag
    for robot in mission.names:
        processes += on_board(mission, path, robot, autostart=autostart, sim_time=True, watchdog=watchdog)
    return [
        *launch_support.warnings(export.warnings),
        *launch_support.isolation(arguments),
        *actions.partition(),
        *actions.gazebo(release, folder / "world.sdf", export.resource_path, gui=gui),
        *actions.bridges(export.bridges, folder),
        *launch_support.nodes(processes),
        *(launch_support.view(arguments, mission, window=True) if rviz else []),
    ]


def generate_launch_description():
    arguments = [
        launch_support.argument("mission", launch_support.example("hexagon.yaml"), "The mission file."),
        launch_support.argument("world", "", HELP["world"]),
        launch_support.argument("place", "", HELP["place"]),
        launch_support.argument("model", "", HELP["model"]),
        launch_support.argument("marker", "false", HELP["marker"]),
        launch_support.argument("step", "", HELP["step"]),
        launch_support.argument("gui", "true", "Open Gazebo's window; false runs only its server."),
        launch_support.argument("rviz", "false", "Show the fleet in RViz."),
        launch_support.argument(*launch_support.RECORD),
        launch_support.argument("autostart", "true", "Start without waiting for `stcq fleet start`."),
        launch_support.argument("seed", "0", "Seed of how the robots are put down."),
        launch_support.argument(*launch_support.DOMAIN),
    ]
    return launch_support.describe(arguments, _build)
