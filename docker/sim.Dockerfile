# The fleet node on simulated robots: one static binary, with no ROS. From the repository's root:
#   docker build -f docker/sim.Dockerfile -t crest-sim .

ARG GO_IMAGE=docker.io/library/golang:1.26

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /image/bin/crest . && \
    install -D -m 644 config/example.yaml /image/etc/crest/example.yaml && \
    install -d -m 1777 /image/tmp

FROM scratch
COPY --from=build /image /
ENV PATH=/bin
USER 10001:10001
EXPOSE 8080
ENTRYPOINT ["/bin/crest"]
# A published port is not loopback, so the node refuses to start unless CREST_TOKEN is set.
CMD ["run", "/etc/crest/example.yaml", "--sim", "--listen", "0.0.0.0:8080"]
