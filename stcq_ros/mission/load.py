"""Reading a mission. Every fault is an `InputError` that gives the file, the line, the cause and the cure."""

import logging
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..errors import InputError
from .checks import check_given, check_mission, check_slots
from .convert import Converter
from .document import Document, Node, Place, parse_document, read_text
from .formation import adjacent_edges, with_slots
from .model import FORMAT_VERSION, Mission
from .namespace import as_prefix
from .presets import REVISION, TOLERANCES
from .suspicions import suspicions

LOG = logging.getLogger("stcq_ros.mission")
"""Hears the warnings of every mission that is read, from a file or from a bag."""
LOG.addHandler(logging.NullHandler())


def load_mission(path: str | PathLike[str]) -> Mission:
    """Read and check a mission file."""
    return parse_mission(read_text(Path(path)), str(path))


def parse_mission(text: str, source: str = "mission", revision: int = REVISION) -> Mission:
    """Read and check a mission's text. Messages call it `source`. `revision` is that of the presets."""
    document = parse_document(text, source)
    _refuse_parameter_file(document, document.root, ())
    converter = Converter(document, revision)
    # First, or a newer file would be blamed for its new keys.
    if node := document.find("version"):
        version = converter.value(int, node, ("version",), {"at_least": 1})
        if version > FORMAT_VERSION:
            cause = f"the file has format {version}, but this release reads up to {FORMAT_VERSION}"
            raise document.error(("version",), f"{cause}. Update stcq_ros.")
    given: Mission = converter.section(Mission, document.root, ())
    try:
        namespace = as_prefix(given.namespace)
    except InputError as error:
        raise document.error(("namespace",), str(error)) from None
    if not any(robot.start for robot in given.robots.values()):
        given = replace(
            given, has_starts=False, motion=given.motion if document.find("motion") else "planned"
        )
    check_given(given, document)
    mission = replace(
        with_slots(given),
        namespace=namespace,
        tolerance=given.tolerance if document.find("tolerance") else TOLERANCES[given.platform.preset],
        text=document.text,
        source=source,
    )
    check_slots(mission, document)
    if not document.find("edges"):
        if not mission.is_planned and mission.formation is None:
            cure = "List the pairs of robots that measure and hear each other, or set `motion: planned`."
            raise document.error((), f"the key `edges` is missing. Add it. {cure}")
        mission = replace(mission, edges=adjacent_edges(mission))
    check_mission(mission, document)
    warnings = tuple(document.located(*found) for found in suspicions(mission, converter.bare_angles))
    for warning in warnings:
        LOG.warning(warning)
    return replace(mission, warnings=warnings)


def _refuse_parameter_file(document: Document, node: Node, place: Place) -> None:
    """In such a file, `ros__parameters` stands under a node's name, and that perhaps under namespaces."""
    for name, inner in node.value.items() if isinstance(node.value, dict) else ():
        if name == "ros__parameters":
            raise document.error(
                (*place, name),
                "this is the form of a ROS parameter file, which a mission is not. Remove this line and the "
                "node's name above it, so that `robots` is at the top level. A node takes the mission's path "
                "as its parameter `mission`.",
            )
        _refuse_parameter_file(document, inner, (*place, name))
