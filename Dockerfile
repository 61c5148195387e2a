# One image is the server, the worker and the client. For command steps, give it
# a BASE_IMAGE that has their interpreter, such as python:3-slim.
ARG GO_IMAGE=golang:1.26
ARG BASE_IMAGE=debian:stable-slim

FROM ${GO_IMAGE} AS build
ENV CGO_ENABLED=0 GOTOOLCHAIN=auto
WORKDIR /src
# The Temporal server is most of the build, so it gets a layer that only go.mod can outdate.
COPY go.mod go.sum ./
RUN go build go.temporal.io/server/temporal go.temporal.io/server/schema/sqlite github.com/aws/aws-sdk-go-v2/service/s3
COPY . .
RUN go build -ldflags=-s -o /out/sleepfold ./cmd/sleepfold && mkdir /out/empty

FROM ${BASE_IMAGE}
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/sleepfold /usr/local/bin/
# A new volume takes its owner from the folder that it covers.
COPY --from=build --chown=10001:10001 /out/empty /work
COPY --from=build --chown=10001:10001 /out/empty /var/lib/sleepfold
USER 10001:10001
ENV USER=sleepfold HOME=/var/lib/sleepfold
WORKDIR /work
ENTRYPOINT ["sleepfold"]
