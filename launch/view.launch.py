"""A running fleet in RViz, on the operator's computer. With no ground truth, it is drawn as the robots measure it."""

from stcq_ros.mission.load import load_mission
from stcq_ros.ros.bringup import launch_support


def _build(arguments):
    return launch_support.view(
        arguments, load_mission(arguments.path("mission")), window=arguments.flag("rviz")
    )


def generate_launch_description():
    arguments = [
        launch_support.argument("mission", None, "The mission file that the robots run."),
        launch_support.argument("rviz", "true", "Open RViz; false only publishes /fleet/markers."),
    ]
    return launch_support.describe(arguments, _build)
