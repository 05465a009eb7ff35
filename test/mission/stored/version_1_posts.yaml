# Robots that see their own posts.
platform:
  sensor:
    blind_sectors: [[0.7, 0.87], [-0.87, -0.7]]
robots:
  a: {start: [0, 0], slot: [0, 0]}
  b: {start: [1, 0], slot: [0.6, 0]}
edges: [[a, b]]
world:
  own_posts: [[0.05, 0.05, 0.004], [0.05, -0.05, 0.004]]
