#!/bin/bash
# Runs a command with ROS 2 and the crest package sourced.
set -e
source "/opt/ros/$ROS_DISTRO/setup.bash" --
source /opt/crest/local_setup.bash --
exec "$@"
