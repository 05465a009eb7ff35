"""What an agent says of a simulated clock that has not come."""

from support.live import LIVE, Domain, wait_for

pytestmark = LIVE


def test_a_missing_clock_shows_in_the_status_before_it_is_warned_of(tmp_path, monkeypatch):
    from rclpy.node import Node
    from rclpy.parameter import Parameter

    from stcq_ros.ros.io import clock_watch

    simulated, said = [Parameter("use_sim_time", value=True)], []
    monkeypatch.setattr(clock_watch, "_PATIENCE", 0.0)
    with Domain(tmp_path) as domain:
        node = domain.spin(lambda **options: Node("agent", parameter_overrides=simulated, **options))
        monkeypatch.setattr(node.get_logger(), "warning", lambda text, **_: said.append(text))
        clock_watch.ClockWatch(node, lambda: said.append("status"))
        assert wait_for(lambda: said)[0] == "status"
        monkeypatch.setattr(clock_watch, "_DISCOVERY", 0.0)
        wait_for(lambda: any("nobody publishes /clock" in text for text in said))
