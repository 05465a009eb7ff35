# Six holonomic robots with time-of-flight scanners form a hexagon of side 0.6 m.
# The graph is the paper's: the rim r1-r2-r4-r6-r5-r3 and the diagonal r1-r6.
version: 1
platform: tof_omni
robots:
  r1: {start: [0.99, -0.10], slot: [0.6, 0.0]}
  r2: {start: [0.02, 0.81], slot: [0.3, 0.5196]}
  r3: {start: [0.36, -0.91], slot: [0.3, -0.5196]}
  r4: {start: [-0.53, 0.85], slot: [-0.3, 0.5196]}
  r5: {start: [-0.47, -0.88], slot: [-0.3, -0.5196]}
  r6: {start: [-0.44, 0.37], slot: [-0.6, 0.0]}
edges: [[r1, r2], [r1, r3], [r1, r6], [r2, r4], [r3, r5], [r4, r6], [r5, r6]]
duration: 60
tolerance: 0.03
