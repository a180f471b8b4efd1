# Written by `covey compose`. Start it with `docker compose up`; the result lands in ./results.

x-container: &container
  image: ${COVEY_IMAGE:-covey:local}
  pull_policy: never
  init: true
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-member: &member
  <<: *container
  user: ${COVEY_USER:-10001:10001}
  tmpfs: ["/tmp:mode=1777"]
  dns: [127.0.0.1]  # only Docker's own names: the name of an agent that is down fails at once, and is not asked outside
  healthcheck:
    test: [CMD-SHELL, "find /tmp/alive -newermt '5 seconds ago' | grep -q ."]
    interval: 5s
    timeout: 5s
    retries: 2
    start_period: 30s

x-agent: &agent
  <<: *member
  command: [agent]
  networks: [fleet]
  depends_on:
    setup: {condition: service_completed_successfully}
    coordinator: {condition: service_started}

x-environment: &environment
  COVEY_SCENARIO: /kit/scenario.json
  COVEY_KEYS: /kit
  COVEY_HEALTH_FILE: /tmp/alive
  COVEY_FLY: ${COVEY_FLY:-1}
  # These come from your shell, if they are set there.
  COVEY_STAY:
  COVEY_METHOD:
  COVEY_EFFORT:
  COVEY_SEED:
  COVEY_TIME_SCALE:
  COVEY_LOSS:
  COVEY_LOG_FORMAT:
  COVEY_LOG_LEVEL:

services:
  # Runs once, with no network: makes the keys, gives each container its own, and makes ./results yours.
  setup:
    <<: *container
    build:
      context: "."
      args: [COVEY_BASE_IMAGE]
    user: "0:0"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    network_mode: none
    entrypoint: [python, -m, covey.coordinator.compose.prepare]
    environment:
      COVEY_COMPOSE_FORMAT: "1"
      COVEY_SCENARIO: "demo"
      COVEY_USER: ${COVEY_USER:-10001:10001}
      COVEY_LOG_FORMAT:
    working_dir: /project
    volumes:
      - .:/project:ro
      - ./results:/results
      - keys:/keys
      - coordinator:/kits/coordinator
      - agent-avocet:/kits/agent-avocet
      - agent-bittern:/kits/agent-bittern
      - agent-curlew:/kits/agent-curlew
      - agent-dunlin:/kits/agent-dunlin
      - agent-egret:/kits/agent-egret
      - agent-fulmar:/kits/agent-fulmar

  coordinator:
    <<: *member
    hostname: coordinator
    command: [coordinator]
    environment:
      <<: *environment
      COVEY_OUT: /results/result.json
      COVEY_PAGE: 0.0.0.0:${COVEY_PAGE_PORT:-27480}
      COVEY_INSECURE: "1"  # lets the page, which has no keys, listen beyond the container's own loopback
    ports: ["127.0.0.1:${COVEY_PAGE_PORT:-27480}:${COVEY_PAGE_PORT:-27480}"]
    networks: [fleet, page]
    volumes: ["coordinator:/kit:ro", "./results:/results"]
    depends_on:
      setup: {condition: service_completed_successfully}

  agent-avocet:
    <<: *agent
    hostname: agent-avocet
    environment: {<<: *environment, COVEY_ID: "avocet"}
    volumes: ["agent-avocet:/kit:ro"]

  agent-bittern:
    <<: *agent
    hostname: agent-bittern
    environment: {<<: *environment, COVEY_ID: "bittern"}
    volumes: ["agent-bittern:/kit:ro"]

  agent-curlew:
    <<: *agent
    hostname: agent-curlew
    environment: {<<: *environment, COVEY_ID: "curlew"}
    volumes: ["agent-curlew:/kit:ro"]

  agent-dunlin:
    <<: *agent
    hostname: agent-dunlin
    environment: {<<: *environment, COVEY_ID: "dunlin"}
    volumes: ["agent-dunlin:/kit:ro"]

  agent-egret:
    <<: *agent
    hostname: agent-egret
    environment: {<<: *environment, COVEY_ID: "egret"}
    volumes: ["agent-egret:/kit:ro"]

  agent-fulmar:
    <<: *agent
    hostname: agent-fulmar
    environment: {<<: *environment, COVEY_ID: "fulmar"}
    volumes: ["agent-fulmar:/kit:ro"]

networks:
  fleet: {internal: true}
  page: {}

volumes:
  keys: {}
  coordinator: {}
  agent-avocet: {}
  agent-bittern: {}
  agent-curlew: {}
  agent-dunlin: {}
  agent-egret: {}
  agent-fulmar: {}
