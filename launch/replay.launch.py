"""A bag in RViz. It is played on loopback and under /fleet/replay, so it cannot drive a robot."""

from launch.actions import LogInfo

from stcq_ros.analysis.bag import Bag
from stcq_ros.mission.namespace import REPLAY
from stcq_ros.ros.bringup import launch_support
from stcq_ros.ros.bringup.processes import player
from stcq_ros.ros.view.recorded import recorded_mission

_FOREIGN = f"The bag holds no mission, so no fleet is drawn. Its topics are played under {REPLAY}."


def _build(arguments):
    path, rate, rviz = arguments.path("bag"), arguments.positive("rate"), arguments.flag("rviz")
    mission = recorded_mission(Bag([path]), arguments.text("namespace") or None)
    return [
        *launch_support.isolation(arguments),
        *([LogInfo(msg=_FOREIGN)] if mission is None else []),
        *launch_support.nodes([player(str(path), rate)]),
        *launch_support.view(arguments, mission, window=rviz, prefix=REPLAY),
    ]


def generate_launch_description():
    arguments = [
        launch_support.argument("bag", None, "A bag's folder or file, a run's folder, or a folder of bags."),
        launch_support.argument("rate", "1", "How many times faster than it was recorded."),
        launch_support.argument("rviz", "true", "Open RViz; false only publishes /fleet/markers."),
        launch_support.argument(*launch_support.DOMAIN),
        launch_support.argument(
            "namespace", "", "Which fleet, if the bag holds several; / is the one without."
        ),
    ]
    return launch_support.describe(arguments, _build)
