"""The mission that a bag holds."""

import json

from ...analysis.bag import Bag
from ...analysis.fleets import choose_fleet, robots_with
from ...errors import InputError
from ...mission.load import parse_mission
from ...mission.model import Mission
from ...robot.formats import topics
from ..io.messages import deserialize


def recorded_mission(bag: Bag, namespace: str | None = None) -> Mission | None:
    """That of a fleet's first agent which says a readable one; None if the bag is not of this protocol."""
    namespace = choose_fleet(bag.topics, namespace, "namespace:=")
    wanted = robots_with(bag.topics, namespace, topics.INFO)
    for record in bag.messages(wanted) if wanted else ():
        try:
            text = json.loads(deserialize(record.type, record.data).data)["mission"]
            return parse_mission(text, record.topic)
        except (InputError, ValueError, LookupError, TypeError, AttributeError):
            continue
    return None
