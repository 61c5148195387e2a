# A whole cluster on one machine: Temporal, S3 and workers.
#
#   docker compose run --rm client demo
#   docker compose up -d --scale worker=4
#
# docs/cluster.md has the variables. Its ports are on 127.0.0.1 only, and that is
# all that guards it: Temporal has no authentication, and S3 a published key.

x-sleepfold: &sleepfold
  image: ${SLEEPFOLD_IMAGE:-sleepfold:local}
  build:
    context: .
    args:
      GO_IMAGE: ${GO_IMAGE:-golang:1.26}
      BASE_IMAGE: ${BASE_IMAGE:-debian:stable-slim}
  init: true

x-member: &member
  <<: *sleepfold
  environment:
    SLEEPFOLD_TEMPORAL: temporal:7233
    SLEEPFOLD_STORE: s3://sleepfold/store
    SLEEPFOLD_ALLOW_COMMANDS: ${SLEEPFOLD_ALLOW_COMMANDS:-false}
    AWS_ENDPOINT_URL: http://s3:7070
    AWS_ACCESS_KEY_ID: ${S3_ACCESS_KEY:-sleepfold}
    AWS_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:-sleepfold-local}
    AWS_EC2_METADATA_DISABLED: "true"
  volumes:
    - ${SLEEPFOLD_WORK:-work}:/work # specs and recordings, at one path for all

x-health: &health
  interval: 5s
  timeout: 10s
  retries: 12

services:
  temporal:
    <<: *sleepfold
    command: [server, --listen, "0.0.0.0:7233", --insecure, --data, /var/lib/sleepfold/server]
    ports: ["127.0.0.1:${TEMPORAL_PORT:-7233}:7233"]
    volumes: ["temporal:/var/lib/sleepfold"]
    healthcheck:
      <<: *health
      test: [CMD, sleepfold, ping, --temporal, "127.0.0.1:7233"]
    restart: unless-stopped

  s3:
    image: ${S3_IMAGE:-versity/versitygw:v1.8.0}
    command: [--quiet, --port, ":7070", --health, /health, posix, /buckets]
    environment:
      ROOT_ACCESS_KEY_ID: ${S3_ACCESS_KEY:-sleepfold}
      ROOT_SECRET_ACCESS_KEY: ${S3_SECRET_KEY:-sleepfold-local}
    ports: ["127.0.0.1:${S3_PORT:-7070}:7070"]
    volumes: ["s3:/buckets/sleepfold"] # a folder there is a bucket
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:7070/health"]
    restart: unless-stopped

  worker:
    <<: *member
    command: [worker, --metrics, ":9464", --drain-timeout, 50s]
    stop_grace_period: 60s
    depends_on:
      temporal: {condition: service_healthy}
      s3: {condition: service_healthy}
    healthcheck:
      <<: *health
      test: [CMD, sleepfold, ping]
    restart: unless-stopped

  client:
    <<: *member
    profiles: [client] # so that "up" leaves it out
    depends_on:
      worker: {condition: service_healthy}

volumes:
  temporal:
  s3:
  work:
