"""Which fleet of a bag is meant. A bag of a whole ROS domain may hold several, each in its namespace."""

from collections.abc import Collection, Iterable

from ..errors import InputError
from ..mission.namespace import REPLAY, as_prefix
from ..robot.formats import topics

_OF_AGENTS = (topics.INFO, topics.TRACE, topics.INDEX)


def choose_fleet(names: Collection[str], wanted: str | None = None, option: str = "--namespace ") -> str:
    """The namespace of the `wanted` fleet among a bag's topics, or of the only one. `option` is how to choose."""
    held = sorted({home[0] for topic in _OF_AGENTS for home in topics.owners(names, topic).values()})
    listed = ", ".join(namespace or "/" for namespace in held)
    if wanted is not None:
        if held and as_prefix(wanted) not in held:
            raise InputError(
                f"the bag holds no fleet in the namespace {as_prefix(wanted) or '/'}, but in {listed}. "
                f"Pass, for example, {option}{held[-1] or '/'}"
            )
        return as_prefix(wanted)
    # What a player sent while this bag was recorded is no second fleet.
    live = [namespace for namespace in held if not f"{namespace}/".startswith(f"{REPLAY}/")] or held
    if len(live) > 1:
        raise InputError(
            f"the bag holds several fleets, in the namespaces {listed}. Choose one, as in {option}{live[-1]}"
        )
    return live[0] if live else ""


def robots_with(names: Iterable[str], namespace: str, topic: str) -> dict[str, str]:
    """Of these topics, those that are the `topic` of some robot of one fleet, with that robot."""
    return {name: robot for name, (its, robot) in topics.owners(names, topic).items() if its == namespace}
