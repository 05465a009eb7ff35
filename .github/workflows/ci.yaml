# This workflow has not been run on a hosted runner: docs/gazebo.md says what was run.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  gazebo:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: docker build --tag stcq_ros .
      # The Gazebo demo, every launch file, and the exported worlds in Harmonic's libsdformat.
      - run: >
          docker run --rm --init --shm-size 1g --workdir /workspace/src/stcq_ros --env LIBGL_ALWAYS_SOFTWARE=1
          stcq_ros xvfb-run --auto-servernum python3 -m pytest
          test/launch_files test/ros/gazebo test/ros/view
