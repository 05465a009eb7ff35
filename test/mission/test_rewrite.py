from dataclasses import replace

import pytest

from stcq_ros.mission.load import parse_mission
from stcq_ros.mission.rewrite import with_keys

REST = """robots:
  a: {start: [0, 0], slot: [0, 0], heading: 90 deg}  # by the door
  b: {start: [1, 0], slot: [60 cm, 0]}
edges: [[a, b]]
"""
TEXTS = {
    "no platform": REST,
    "a name": f"platform: turtlebot4\n# the robots\n{REST}",
    "a block": f"platform:\n  sensor:\n    rays: 100\n    mount:\n    - 1 cm\n    - 0\n    - 0\n# the robots\n{REST}",
    "a flow at the end": f"{REST}platform: {{preset: turtlebot4,\n  sensor: {{noise: 1e-2}}}}",
    "an empty section": f"platform:\n  sensor:\n  delay: 0.1\n{REST}",
    "a merge": f"platform:\n  <<: {{sensor: {{noise: 0.01}}}}\n{REST}",
    "a tab": f"duration:\t30\n{REST}",
    "markers": f"---\n{REST}...\n",
    "json": '{"robots": {"a": {"start": [0], "slot": [0]}, "b": {"start": [1], "slot": [1]}}, "edges": [["a", "b"]]}',
}


@pytest.mark.parametrize("form", TEXTS)
def test_only_the_given_keys_change(form):
    old = parse_mission(TEXTS[form])
    new = with_keys(
        old, {"platform.sensor.rays": 450, "platform.sensor.blind_sectors": [[1, 1.1]], "namespace": "/lab"}
    )
    sensor = replace(old.platform.sensor, rays=450, blind_sectors=((1.0, 1.1),))
    assert new == replace(old, platform=replace(old.platform, sensor=sensor), namespace="/lab")
    assert parse_mission(new.text) == new
    if form != "markers":
        assert new.text.count("#") == old.text.count("#")
