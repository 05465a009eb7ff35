"""Form the fleet in this shell's ROS domain, drive it 15 cm, form `rows`, and stop it."""

import stcq_ros

with stcq_ros.Operator(timeout=60.0) as fleet:
    fleet.start()
    fleet.wait()
    fleet.steer(0.05, 0.0, seconds=3.0)
    fleet.shape("rows")
    error = max(robot.verified_error for robot in fleet.wait().values())
    print(f"formed to within {error} m")
    for name, robot in fleet.stop().items():
        print(name, robot.state, robot.shape)
