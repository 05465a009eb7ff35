version: 1
robots:
  a: {start: [0.0, 0.0]}
  b: {start: [0.8, 0.0]}
formation: {slots: [[0.6, 0.0], [0.0, 0.0]]}
