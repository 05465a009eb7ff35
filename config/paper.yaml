# The example of Wakaiki's paper: six points on a line, starting at sin(1) to sin(6).
# The paper's source lacks the figure of the network. This ladder is reconstructed from its printed constants.
version: 1
platform: ideal
robots:
  r1: {start: [0.8414709848078965]}
  r2: {start: [0.9092974268256817]}
  r3: {start: [0.1411200080598672]}
  r4: {start: [-0.7568024953079282]}
  r5: {start: [-0.9589242746631385]}
  r6: {start: [-0.27941549819892586]}
edges: [[r1, r2], [r1, r3], [r1, r6], [r2, r4], [r3, r5], [r4, r6], [r5, r6]]
duration: 16
tolerance: 0.02
protocol:
  certificate: seminorm
  initial_bound: 1.0
  levels: 19
  gain: 1.0
  range_floor: 0.0
  # With no `decay`, the designer takes the largest that the theorem allows, as the paper does.
  threshold: {r1: 0.04, r2: 0.09, r3: 0.09, r4: 0.09, r5: 0.09, r6: 0.04}
  max_interval: {r1: 1.0, r2: 1.5, r3: 1.5, r4: 1.5, r5: 1.5, r6: 1.0}
