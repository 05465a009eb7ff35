"""What an agent's status holds for whom, and when it is sent."""

import time

from support.live import LIVE, Domain, wait_for, write_mission

pytestmark = LIVE


def test_an_operator_alone_gets_short_statuses_and_any_other_listener_all_keys(tmp_path):
    from rclpy.node import Node

    from stcq_ros.mission.load import load_mission
    from stcq_ros.ros.bringup.processes import on_board
    from stcq_ros.ros.io.diagnostics import OPERATOR
    from stcq_ros.ros.operator.fleet_status import FleetStatus

    def listen(name):
        def create(**options):
            node = Node(name, **options)
            node.fleet = FleetStatus(node, "")
            return node

        fleet = domain.spin(create).fleet
        return lambda: set(getattr(fleet.statuses().get("a"), "values", ())) - {"warning"}

    path = write_mission(tmp_path)
    short = {"shape", "formed", "verified_error", "orders", "neighbours"}
    with Domain(tmp_path) as domain:
        domain.group.start(*on_board(load_mission(path), str(path), "a", autostart=False, watchdog=False))
        operators_keys = listen(OPERATOR)
        wait_for(lambda: operators_keys() == short, explain=operators_keys)
        assert wait_for(listen("monitor")) > short | {
            "state",
            "refusal",
            "use_sim_time",
            "certified",
            "samples",
        }


def test_a_formed_fleet_may_be_silent_for_longer_until_one_robot_has_news(tmp_path):
    from rclpy.node import Node

    from stcq_ros.ros.operator.fleet_status import FleetStatus, RobotStatus

    def state_of_b(*robots):
        for name, (formed, age) in zip("ab", robots, strict=True):
            heard = time.monotonic() - age
            fleet._heard[name] = RobotStatus("running", formed=formed, values={"neighbours": ""}, heard=heard)
        return fleet.statuses()["b"].state

    with Domain(tmp_path) as domain:
        fleet = FleetStatus(domain.spin(lambda **options: Node("listener", **options)), "")
        assert state_of_b((True, 0), (True, 15)) == "running"
        assert state_of_b((False, 0), (True, 11)) == "silent"
        assert state_of_b((True, 20), (True, 20)) == "silent"


def test_a_status_is_sent_thrice_for_news_or_on_request_and_else_seldom(tmp_path, monkeypatch):
    from rclpy.node import Node

    from stcq_ros.ros.io import diagnostics
    from stcq_ros.ros.operator.fleet_status import FleetStatus

    def create(**options):
        node = Node("both", **options)
        node.news, node.sent, node.fleet = 0, [], FleetStatus(node, "")
        sender = diagnostics.Diagnostics(node, "", "a")
        publish = sender._publisher.publish
        sender._publisher.publish = lambda message: (node.sent.append(message), publish(message))
        node.create_timer(0.05, lambda: sender.publish("idle", "", {"neighbours": ""}, node.news))
        return node

    def settles_at(count):
        wait_for(lambda: len(node.sent) >= count)
        time.sleep(0.8)
        return len(node.sent) == count

    monkeypatch.setattr(diagnostics, "PERIOD", 1000.0)
    with Domain(tmp_path) as domain:
        node = domain.spin(create)
        assert settles_at(3)
        node.news = 1
        assert settles_at(6)
        asked = time.monotonic()
        node.fleet.ask()  # the count of listeners stays one
        assert settles_at(9)
        assert node.fleet.statuses()["a"].heard > asked
        monkeypatch.setattr(diagnostics, "PERIOD", 1.0)
        wait_for(lambda: len(node.sent) >= 11)
