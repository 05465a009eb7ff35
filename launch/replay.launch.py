"""A bag in RViz. It is played on loopback and under /fleet/replay, so it cannot drive a robot."""

from launch.actions import LogInfo

from stcq_ros.analysis.bag import Bag
from stcq_ros.ros import launching
from stcq_ros.ros.processes import player
from stcq_ros.ros.view import REPLAY
from stcq_ros.ros.view.recorded import recorded_mission

_FOREIGN = f"The bag holds no mission, so no fleet is drawn. Its topics are played under {REPLAY}."


def _build(arguments):
    path, rate, rviz = arguments.path("bag"), arguments.positive("rate"), arguments.flag("rviz")
    mission = recorded_mission(Bag([path]))
    return [
        *launching.isolation(arguments),
        *([LogInfo(msg=_FOREIGN)] if mission is None else []),
        *launching.nodes([player(str(path), rate)]),
        *launching.view(arguments, mission, window=rviz, prefix=REPLAY),
    ]


def generate_launch_description():
    arguments = [
        launching.argument("bag", None, "A bag's folder or file, a run's folder, or a folder of bags."),
        launching.argument("rate", "1", "How many times faster than it was recorded."),
        launching.argument("rviz", "true", "Open RViz; false only publishes /fleet/markers."),
        launching.argument(*launching.DOMAIN),
    ]
    return launching.describe(arguments, _build)
