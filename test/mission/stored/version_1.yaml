# Every key of format 1. Bags hold files like this one, so it must open for good: only ever add new keys to it.
version: 1
platform:
  preset: tof_multizone
  body: {radius: 0.09, visible_radius: 0.07, centre: -0.01, visible_height: 0.03}
  sensor:
    model: ld19
    kind: scan
    topic: "laser_{}/scan"
    count: 2
    mount: [0.02, -0.01, 0.5]
    ring_radius: 0.03
    field_of_view: 3.1416
    rays: 200
    rate: 12
    min_range: 0.04
    max_range: 5
    noise: 4e-3
    noise_ratio: 0.002
    noise_ratio_from: 0.3
    dropouts: 0.02
    outliers: 0.01
    sweep: after_stamp
    spin: counterclockwise
    height_band: [-0.02, 0.2]
    cloud_axes: body
    standby: motor
    driver: "laser_{}/driver"
    warm_up: 0.25
    no_return: nan
    first_angle: 0.125
    clockwise: true
    reliable: true
  base:
    kind: differential
    max_speed: 0.4
    max_turn: 2.5
    max_acceleration: 1.5
    max_turn_acceleration: 5
    lag: 0.05
    command_step: 0.001
    timeout: 0.75
    twist: plain
    command_topic: base/cmd_vel
    odometry_topic: base/odom
    odometry_rate: 30
    odometry_drift: 0.01
    tracking_error: 0.03
  start_error: 0.1
  heading_error: 0.02
  tilt_error: 0.01
  delay: 0.04
robots:
  left: {start: [-0.7, 0.1], slot: [-0.6, 0], heading: 1.5}
  middle: {start: [0.1, -0.1]}
  right: {start: [0.8, 0.2], slot: [0.6, 0], heading: -3}
edges: [[left, middle], [middle, right]]
duration: 90
tolerance: 0.07
protocol:
  certificate: seminorm
  initial_bound: 0.5
  levels: 41
  gain: 0.3
  range_floor: 0.6
  decay: 0.01
  threshold: {left: 0.02, middle: 0.03, right: 0.025}
  max_interval: 1.25
  dead_band: 0.015
safety: {guard: false, clearance: 0.05, heartbeat: 2, fence: 10}
world:
  margin: 2
  tilt: {left: 0.01, middle: 0, right: -0.01}
  walls: [[-1, 2, 1, 2]]
  posts: [[0, -2, 0.1]]
formations:
  corner: {left: [-0.6, 0], middle: [0, 0], right: [0, 0.6]}
route:
  - {duration: 20}
  - {duration: 10, move: [1, 0]}
  - {duration: 30, shape: corner}
