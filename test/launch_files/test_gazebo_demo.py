"""The Gazebo demo under `launch_testing`: `launch_test test/launch_files/test_gazebo_demo.py`, or pytest."""

import os
import sys
import unittest
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[1]))  # `launch_test` does not read pytest's settings

from stcq_ros.mission.load import load_mission
from support.launches import Judge, has_gazebo
from support.live import ROOT, wait_for

# A skip of the whole module would make the plugin of `launch_testing` skip every other module too.
_HAS_GAZEBO = has_gazebo()


@unittest.skipUnless(_HAS_GAZEBO, "needs Gazebo, ros_gz_bridge, and this package built and sourced")
class TestDemo(unittest.TestCase):
    def test_six_robots_form_the_hexagon_without_touching(self):
        from stcq_ros.ros.runtime.background import Background

        judge = Judge(load_mission(ROOT / "config" / "hexagon.yaml"))
        # The launch runs in this process, so its domain is this node's too.
        with Background(judge.node):
            wait_for(judge.has_held, 300.0, lambda: f"error {judge.referee.error}; {judge.referee.waiting()}")
        assert judge.closest > 0.0
        assert judge.referee.outcome(0).summary()["saturations"] == 0


if _HAS_GAZEBO:
    from launch import LaunchDescription
    from launch.actions import IncludeLaunchDescription
    from launch.launch_description_sources import PythonLaunchDescriptionSource
    from launch_testing import post_shutdown_test
    from launch_testing.actions import ReadyToTest

    @pytest.mark.launch_test
    def generate_test_description():
        demo = PythonLaunchDescriptionSource(str(ROOT / "launch" / "gazebo.launch.py"))
        actions = [IncludeLaunchDescription(demo, launch_arguments=[("gui", "false")]), ReadyToTest()]
        return LaunchDescription(actions), {"outside": dict(os.environ)}

    @post_shutdown_test()
    class TestAfterwards(unittest.TestCase):
        def test_the_agents_ended_when_asked(self, proc_info, outside):
            os.environ.clear()
            os.environ.update(outside)
            statuses = [info.returncode for info in proc_info if "_agent" in info.process_name]
            assert statuses == [0] * 6
