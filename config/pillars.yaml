# Six TurtleBot3 Burgers close a ring around the middle pillar of `turtlebot3_world`: see docs/gazebo.md.
version: 1
platform: turtlebot3_burger
robots:
  r1: {start: [0.72, -0.12], slot: [0.6, 0.0], heading: 0.0}
  r2: {start: [0.62, 0.66], slot: [0.3, 0.5196], heading: 2.1}
  r3: {start: [-0.2, 0.68], slot: [-0.3, 0.5196], heading: -1.2}
  r4: {start: [-0.72, 0.2], slot: [-0.6, 0.0], heading: 3.0}
  r5: {start: [-0.62, -0.66], slot: [-0.3, -0.5196], heading: 0.8}
  r6: {start: [0.15, -0.68], slot: [0.3, -0.5196], heading: -2.4}
edges: [[r1, r2], [r2, r3], [r3, r4], [r4, r5], [r5, r6], [r6, r1]]
duration: 60

# The nine pillars, for the built-in world.
world:
  posts: [[-1.1, -1.1, 0.15], [0, -1.1, 0.15], [1.1, -1.1, 0.15],
          [-1.1, 0, 0.15], [0, 0, 0.15], [1.1, 0, 0.15],
          [-1.1, 1.1, 0.15], [0, 1.1, 0.15], [1.1, 1.1, 0.15]]
