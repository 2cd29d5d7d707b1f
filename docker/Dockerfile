# CREST with ROS 2. From the repository's root:
#   docker build -f docker/Dockerfile -t crest .

# The base must have colcon, a C++ compiler, ros2 launch, tf2_msgs and the common interfaces, as every ros-base has.
ARG ROS_IMAGE=docker.io/library/ros:jazzy-ros-base
ARG GO_IMAGE=docker.io/library/golang:1.26

FROM ${GO_IMAGE} AS go

FROM ${ROS_IMAGE} AS build
COPY --from=go /usr/local/go /usr/local/go
ENV PATH=/usr/local/go/bin:$PATH
WORKDIR /workspace/src/crest
COPY go.mod go.sum ./
RUN go mod download
COPY . .
WORKDIR /workspace
RUN bash -c 'source "/opt/ros/$ROS_DISTRO/setup.bash" && \
    colcon build --merge-install --install-base /opt/crest --cmake-args -DCMAKE_BUILD_TYPE=Release -DBUILD_TESTING=OFF'

FROM ${ROS_IMAGE}
COPY --from=build /opt/crest /opt/crest
COPY docker/entrypoint.sh /opt/crest/entrypoint.sh
RUN install -d -o 10001 -g 10001 /var/lib/crest
# Shared memory would seem to connect a container to its host and then carry nothing, so DDS uses UDP alone.
ENV HOME=/var/lib/crest \
    XDG_STATE_HOME=/var/lib \
    PATH=/opt/crest/lib/crest:$PATH \
    FASTDDS_BUILTIN_TRANSPORTS=UDPv4?sockets_size=4MB
USER 10001:10001
WORKDIR /var/lib/crest
VOLUME /var/lib/crest
EXPOSE 8080
# On SIGTERM ros2 launch would exit without stopping its nodes.
STOPSIGNAL SIGINT
ENTRYPOINT ["bash", "/opt/crest/entrypoint.sh"]
CMD ["ros2", "launch", "crest", "sim.launch.py"]
