# Six TurtleBot3 Burgers are put down anywhere, find each other, and form a circle.
platform: turtlebot3_burger
robots: [r1, r2, r3, r4, r5, r6]
formation: {shape: circle, spacing: 0.6}
