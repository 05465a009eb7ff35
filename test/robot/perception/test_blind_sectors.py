"""A robot's own posts in its scan."""

from math import pi

import numpy as np
import pytest

from stcq_ros.errors import InputError
from stcq_ros.mission.load import parse_mission
from stcq_ros.robot.perception.blob_detection import coherent, find_blobs
from stcq_ros.robot.perception.sensors import scan
from stcq_ros.sim.fleet import as_message
from stcq_ros.sim.world import World
from support.mission_files import mission_text


def pair(sensor):
    return parse_mission(
        mission_text(
            robots="{a: {start: [0, 0], slot: [0, 0]}, b: {start: [0.7, 0], slot: [0.7, 0]}}",
            platform=f"{{start_error: 0, heading_error: 0, sensor: {{{sensor}}}}}",
            world="{own_posts: [[0.135, 0, 0.005]]}",
        )
    )


@pytest.mark.parametrize(
    ("mount", "angle"), [("", 0.0), ("", 2 * pi), (f"mount: [0, 0, {pi / 2}], upside_down: true,", pi / 2)]
)
def test_a_post_is_ignored_and_the_neighbour_that_it_splits_is_found_whole(mount, angle):
    masked = pair(f"{mount} blind_sectors: [[{angle - 0.05}, {angle + 0.05}]]")
    message = as_message(World(masked, 0).scans("a")[1][0]())
    assert scan.read(message, pair(mount).platform.sensor, 0).ranges.min() == pytest.approx(0.13, abs=0.01)
    returns = scan.read(message, masked.platform.sensor, 0)
    assert returns.ranges.min() > 0.6
    assert len(returns.ranges) == np.isfinite(message.ranges).sum() - 5
    blobs = find_blobs(coherent(returns, masked.platform), masked.platform)
    assert [blob.position for blob in blobs] == [pytest.approx(0.7, abs=0.015)]


@pytest.mark.parametrize(
    ("sensor", "words"),
    [
        ("blind_sectors: [[0.2, 0.1]]", "smaller angle first"),
        ("kind: cloud, blind_sectors: [[0, 1]]", "only a `scan`"),
    ],
)
def test_a_sector_that_cannot_be_meant_is_refused(sensor, words):
    with pytest.raises(InputError, match=words):
        pair(sensor)
