version: 1
platform:
  sensor: {bias: 0.004}
  lateness: 0.05
robots:
  a: {start: [0.0, 0.0], slot: [0.0, 0.0]}
  b: {start: [0.8, 0.0], slot: [0.6, 0.0]}
edges: [[a, b]]
protocol: {zoom: true, levels: 21, range_floor: 0.1, rest_interval: 3.0}
