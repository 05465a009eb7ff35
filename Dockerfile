# ROS 2 Jazzy with Gazebo Harmonic and this package. This file has not been built: docs/gazebo.md says what was run.
FROM ros:jazzy

WORKDIR /workspace

# The dependencies first, so that a change to the source does not install them again.
# Mesa renders the lidars where the container has no GPU.
COPY package.xml src/stcq_ros/
RUN apt-get update \
    && apt-get install -y --no-install-recommends libegl1 libgl1-mesa-dri xauth xvfb \
    && rosdep update --rosdistro jazzy \
    && rosdep install --from-paths src --ignore-src --rosdistro jazzy -y \
    && rm -rf /var/lib/apt/lists/*

COPY . src/stcq_ros/
RUN . /opt/ros/jazzy/setup.sh && colcon build

ENTRYPOINT ["/bin/bash", "-c", "source /workspace/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "stcq_ros", "gazebo.launch.py"]
