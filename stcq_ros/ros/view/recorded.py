"""The mission that a bag holds."""

import json

from ...analysis.bag import Bag, decode
from ...errors import InputError
from ...mission.load import parse_mission
from ...mission.model import Mission
from ...robot.formats import topics


def recorded_mission(bag: Bag) -> Mission | None:
    """That of the first agent which says a readable one; None if the bag is not of this protocol."""
    wanted = [topic for topic in bag.topics if topic.endswith(f"/{topics.INFO}")]
    for record in bag.messages(wanted) if wanted else ():
        try:
            return parse_mission(json.loads(decode(record).data)["mission"], record.topic)
        except (InputError, ValueError, LookupError, TypeError, AttributeError):
            continue
    return None
