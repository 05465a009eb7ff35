version: 1
robots: [r1, r2, r3]
formation: {shape: triangle, spacing: 0.6}
world:
  starts: {r1: [0.0, 0.0, 1.5], r2: [0.7, 0.1, -2.0], r3: [0.2, 0.8, 0.0]}
