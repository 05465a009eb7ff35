"""Which robot an agent is, and whether its ROS namespace agrees with its mission, which alone names its topics."""

from collections.abc import Callable

from ...errors import InputError
from ...mission.model import Mission
from ...robot.formats import topics


def identify(
    mission: Mission, robot: str, ros_namespace: str, resolve: Callable[[str], str]
) -> tuple[str, str]:
    """The robot's name, given or that of the ROS namespace, and a warning if the two disagree.

    A disagreement is only a warning where the mission has no `namespace` and the name was given: agents of
    the first release could be started so. `resolve` applies the node's remappings to a topic's name.
    """
    prefix, _, last = ros_namespace.rpartition("/")
    name = robot or last
    if name not in mission.robots:
        raise InputError(
            f"{mission.source} has no robot {name!r}: set the parameter `robot` to one of "
            f"{', '.join(mission.names)}"
        )
    home = topics.of(mission.namespace, name)
    if ros_namespace in ("/", mission.namespace, home):
        return name, ""
    cure = f"Start it in {home}"
    if last == name or last not in mission.robots:
        meant = prefix if last == name else ros_namespace
        cure += f", or give the mission `namespace: {meant or '/'}`"
    problem = (
        f"this agent runs in {ros_namespace}, but its mission puts the topics of {name} in {home}. {cure}"
    )
    if mission.namespace or not robot:
        raise InputError(f"{mission.source}: {problem}")
    base = mission.platform.base
    drivers = (
        topics.of(mission.namespace, name, topic) for topic in (base.command_topic, base.odometry_topic)
    )
    remapped = all(resolve(topic).startswith(f"{ros_namespace}/") for topic in drivers)
    return name, "" if remapped else problem
