"""The viewer and the player on real DDS."""

import json

import pytest

from stcq_ros.analysis.bag import Bag, BagWriter, encode
from stcq_ros.ros.bringup.processes import player, viewer
from stcq_ros.ros.view.recorded import recorded_mission
from support.live import LIVE, Domain, LiveFleet, wait_for, write_mission

pytestmark = LIVE


def screen(node):
    """The markers that RViz would show, by group and number; and the groups that it has ever shown."""
    from visualization_msgs.msg import Marker, MarkerArray

    shown, groups = {}, set()

    def take(message):
        for marker in message.markers:
            if marker.action == Marker.DELETE:
                shown.pop((marker.ns, marker.id), None)
            else:
                shown[marker.ns, marker.id] = marker
                groups.add(marker.ns)

    node.create_subscription(MarkerArray, "/fleet/markers", take, 10)
    return shown, groups


def at(shown, number):
    position = shown["robots", number].pose.position
    return complex(position.x, position.y)


def bare_node(**options):
    from rclpy.node import Node

    return Node("onlooker", **options)


@pytest.mark.parametrize("truth", [True, False], ids=["ground truth", "hardware"])
def test_the_markers_follow_a_live_fleet(tmp_path, truth):
    with LiveFleet(write_mission(tmp_path)) as fleet:
        if not truth:
            for drivers in fleet.node.drivers.values():
                drivers._truth = fleet.node.create_publisher(drivers._truth.msg_type, "/nowhere", 1)
        fleet.group.start(viewer(str(fleet.path)))
        shown, groups = screen(fleet.node)
        fleet.until(lambda: ("robots", 1) in shown)
        fleet.start()
        fleet.until(fleet.is_formed)

        def agrees():
            a, b = fleet.centres()
            return abs(at(shown, 1) - at(shown, 0) - (b - a)) < (0.005 if truth else 0.03)

        fleet.until(agrees)
        fleet.until(lambda: {"edges", "slots", "trails", "samples", "range", "names"} <= groups)
        assert ("ground truth" in shown["caption", 0].text) == truth
        for marker in list(shown.values()):
            assert (marker.header.frame_id, marker.pose.orientation.w) == ("world", 1.0)
            assert marker.scale.x > 0.0 < marker.color.a
        assert "cannot draw" not in fleet.log("viewer")


def test_an_rviz_that_comes_late_learns_of_its_fixed_frame_and_then_where_to_look(tmp_path):
    kind = pytest.importorskip("tf2_msgs.msg").TFMessage
    from geometry_msgs.msg import PoseStamped

    from stcq_ros.ros.io.messages import fill, latched

    with Domain(tmp_path) as domain:
        domain.group.start(viewer(str(write_mission(tmp_path))))
        node, links = domain.spin(bare_node), []
        wait_for(lambda: node.count_publishers("/tf_static"))
        node.create_subscription(kind, "/tf_static", lambda tree: links.extend(tree.transforms), latched(100))
        wait_for(lambda: links)
        screen(node)
        for robot, x in (("a", 3.0), ("b", 4.0)):
            truth = node.create_publisher(PoseStamped, f"/{robot}/ground_truth", 1)
            pose = fill(PoseStamped(), {"pose": {"position": {"x": x, "y": -2.0}}})
            node.create_timer(0.1, lambda truth=truth, pose=pose: truth.publish(pose))
        wait_for(lambda: len(links) > 1)
    for link, origin in zip(links, (0j, 3 - 2j), strict=True):
        assert (link.header.frame_id, link.child_frame_id) == ("world", "stcq_viewer")
        assert complex(link.transform.translation.x, link.transform.translation.y) == origin
        assert link.transform.rotation.w == 1.0


def write_bag(folder, mission):
    writer = BagWriter(folder)
    pose = {"pose": {"position": {"x": 3.0, "y": 4.0}}}
    rows = [
        ("/a/stcq/info", "std_msgs/msg/String", {"data": "{"}),
        ("/b/stcq/info", "std_msgs/msg/String", {"data": json.dumps({"mission": mission.read_text()})}),
        ("/a/cmd_vel", "geometry_msgs/msg/TwistStamped", {"twist": {"linear": {"x": 1.0}}}),
        ("/b/cmd_vel", "geometry_msgs/msg/Twist", {"linear": {"x": 1.0}}),
        ("/fleet/cmd_vel", "geometry_msgs/msg/TwistStamped", {}),
        ("/fleet/order", "std_msgs/msg/String", {"data": "start"}),
        ("/clock", "rosgraph_msgs/msg/Clock", {}),
        ("/a/stcq/index", "std_msgs/msg/Int64MultiArray", {}),
        ("/not a name", "std_msgs/msg/String", {}),
        ("/a/ground_truth", "geometry_msgs/msg/PoseStamped", {}),
        ("/b/ground_truth", "geometry_msgs/msg/PoseStamped", pose),
    ]
    for number, (topic, kind, fields) in enumerate(rows):
        writer.add_topic(topic, kind)
        writer.write(topic, number + 10**18 * (number > 9), encode(kind, fields))  # after a silence of years
    writer.close()
    return folder


def test_a_bag_is_drawn_and_nothing_is_published_where_a_robot_listens(tmp_path):
    path = write_mission(tmp_path)
    bag = write_bag(tmp_path / "bag", path)
    assert recorded_mission(Bag([bag])).names == ("a", "b")
    with Domain(tmp_path / "logs") as domain:
        node = domain.spin(bare_node)
        domain.group.start(player(str(bag), 5.0))
        domain.group.start(viewer(str(path), "/fleet/replay"))
        shown, _ = screen(node)
        wait_for(
            lambda: ("robots", 1) in shown and at(shown, 1) == 3 + 4j, explain=lambda: domain.log("player")
        )
        played = (
            "a/stcq/info",
            "b/stcq/info",
            "fleet/order",
            "clock",
            "a/stcq/index",
            "a/ground_truth",
            "b/ground_truth",
        )
        expected = {f"/fleet/replay/{topic}" for topic in played}

        def published():
            if "stcq_player" not in node.get_node_names():
                return set()
            return {topic for topic, _ in node.get_publisher_names_and_types_by_node("stcq_player", "/")}

        wait_for(lambda: expected <= published())  # the graph may reach this node after the markers do
        assert published() - {"/rosout", "/parameter_events"} == expected
