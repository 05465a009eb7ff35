version: 1
motion: planned
robots:
  a: {start: [0.0, 0.0]}
  b: {start: [0.8, 0.0]}
  shape: {start: [0.3, 0.7]}
formation: {shape: circle, spacing: 0.6}
formations:
  file: {slots: [[0.0, 0.0], [0.6, 0.0], [1.2, 0.0]]}
  tied: {shape: [0.0, 0.6], a: [0.0, 0.0], b: [0.6, 0.0]}
route:
  - {duration: 10, move: [0.5, 0.0], turn: 1.0}
