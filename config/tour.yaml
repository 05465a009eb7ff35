# Six robots form a hexagon, travel, pass a gap in two rows, and form the hexagon again.
version: 1
platform: tof_omni
robots:
  r1: {start: [0.10, 0.97], slot: [0.0, 0.6]}
  r2: {start: [-0.81, 0.00], slot: [-0.5196, 0.3]}
  r3: {start: [0.91, 0.36], slot: [0.5196, 0.3]}
  r4: {start: [-0.85, -0.53], slot: [-0.5196, -0.3]}
  r5: {start: [0.88, -0.47], slot: [0.5196, -0.3]}
  r6: {start: [-0.25, -0.33], slot: [0.0, -0.6]}
edges: [[r1, r2], [r1, r3], [r1, r6], [r2, r4], [r3, r5], [r4, r6], [r5, r6]]
formations:
  rows:
    r1: [0.0, 0.2]
    r2: [-0.52, 0.2]
    r3: [0.52, 0.2]
    r4: [-0.52, -0.2]
    r5: [0.52, -0.2]
    r6: [0.0, -0.2]
route:
  - {duration: 14}                    # form the hexagon
  - {duration: 5, move: [0.8, 0.0]}
  - {duration: 7, shape: rows}
  - {duration: 15, move: [2.4, 0.0]}  # through the gap
  - {duration: 9, shape: home}
world:
  margin: 1.0
  walls:                              # a gap of 1 m; the hexagon is 1.36 m wide
    - [2.0, 0.5, 2.0, 2.0]
    - [2.0, -0.5, 2.0, -2.0]
duration: 70
tolerance: 0.03
