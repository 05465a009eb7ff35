"""Design a mission and simulate it from three different placings. Needs no ROS."""

import stcq_ros

mission = stcq_ros.load_mission("config/hexagon.yaml")
design = stcq_ros.design_mission(mission)
print(f"gain {design.gain} /s, {design.index_bits} bits on each axis of an index")

for seed in range(3):
    outcome = stcq_ros.simulate(mission, seed=seed)
    print(f"seed {seed}: formed after {outcome.settling_time:.1f} s, final error {outcome.errors[-1]:.3f} m")
