# Six TurtleBot3 Burgers, put down facing any way, form a hexagon of side 0.6 m.
# The graph is the paper's: the rim r1-r2-r4-r6-r5-r3 and the diagonal r1-r6.
version: 1
platform: turtlebot3_burger
robots:
  r1: {start: [0.99, -0.10], slot: [0.6, 0.0], heading: 0.0}
  r2: {start: [0.02, 0.81], slot: [0.3, 0.5196], heading: 2.1}
  r3: {start: [0.36, -0.91], slot: [0.3, -0.5196], heading: -1.2}
  r4: {start: [-0.53, 0.85], slot: [-0.3, 0.5196], heading: 3.0}
  r5: {start: [-0.47, -0.88], slot: [-0.3, -0.5196], heading: 0.8}
  r6: {start: [-0.44, 0.37], slot: [-0.6, 0.0], heading: -2.4}
edges: [[r1, r2], [r1, r3], [r1, r6], [r2, r4], [r3, r5], [r4, r6], [r5, r6]]
duration: 120
tolerance: 0.08
