"""A running fleet in RViz, on the operator's computer. With no ground truth, it is drawn as the robots measure it."""

from stcq_ros.mission.load import load_mission
from stcq_ros.ros import launching


def _build(arguments):
    return launching.view(arguments, load_mission(arguments.path("mission")), window=arguments.flag("rviz"))


def generate_launch_description():
    arguments = [
        launching.argument("mission", None, "The mission file that the robots run."),
        launching.argument("rviz", "true", "Open RViz; false only publishes /fleet/markers."),
    ]
    return launching.describe(arguments, _build)
