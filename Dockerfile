# ROS 2 Jazzy with Gazebo Harmonic and this package. This file has not been built: docs/gazebo.md says what was run.
FROM ros:jazzy

WORKDIR /workspace
# rosdep installs python3-rosbags-pip with pip, which Ubuntu 24.04 allows only with this.
ENV PIP_BREAK_SYSTEM_PACKAGES=1

# The dependencies first, so that a change to the source does not install them again.
# Mesa renders the lidars where the container has no GPU.
COPY package.xml src/stcq_ros/
RUN apt-get update \
    && apt-get install -y --no-install-recommends python3-pip libegl1 libgl1-mesa-dri xauth xvfb \
    && rosdep update --rosdistro jazzy \
    && rosdep install --from-paths src --ignore-src --rosdistro jazzy -y \
    && rm -rf /var/lib/apt/lists/*

COPY . src/stcq_ros/
RUN . /opt/ros/jazzy/setup.sh && colcon build

ENTRYPOINT ["/bin/bash", "-c", "source /workspace/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "stcq_ros", "gazebo.launch.py"]
