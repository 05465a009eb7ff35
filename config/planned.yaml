# Six TurtleBot3 Burgers stand in a row along a wall. They form a circle clear of it, drive off, turn and change shape.
version: 1
platform: turtlebot3_burger
motion: planned

robots:
  r1: {start: [0.0, 0.0], heading: 90 deg}
  r2: {start: [0.4, 0.0], heading: 90 deg}
  r3: {start: [0.8, 0.0], heading: 90 deg}
  r4: {start: [1.2, 0.0], heading: 90 deg}
  r5: {start: [1.6, 0.0], heading: 90 deg}
  r6: {start: [2.0, 0.0], heading: 90 deg}

# Any robot may take any slot, and the robots choose their own edges.
formation: {shape: circle, spacing: 0.6}
formations:
  arrow: {shape: triangle, spacing: 0.6}

# The route waits while the robots drive to their slots.
route:
  - {duration: 8, move: [0.0, 0.6]}
  - {duration: 12, turn: 90 deg}
  - {duration: 3, shape: arrow}

duration: 60

# Only simulated worlds use this. The robots find the wall with their lidars.
world:
  walls: [[-1.5, -0.3, 3.5, -0.3]]
