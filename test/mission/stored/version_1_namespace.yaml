version: 1
namespace: /lab
robots:
  a: {start: [0.0, 0.0], slot: [0.0, 0.0]}
  b: {start: [0.8, 0.0], slot: [0.6, 0.0]}
edges: [[a, b]]
