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
    user: "0:0"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    network_mode: none
    entrypoint: [python, -m, covey.coordinator.compose.prepare]
    environment:
      COVEY_COMPOSE_FORMAT: "1"
      COVEY_SCENARIO: "docker-compose.yml.scenario.json"
      COVEY_USER: ${COVEY_USER:-10001:10001}
      COVEY_LOG_FORMAT:
    working_dir: /project
    volumes:
      - .:/project:ro
      - ./results:/results
      - keys:/keys
      - coordinator:/kits/coordinator
      - agent-a1:/kits/agent-a1
      - agent-rover-2--2:/kits/agent-rover-2--2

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

  agent-a1:
    <<: *agent
    hostname: agent-a1
    environment: {<<: *environment, COVEY_ID: "a1"}
    volumes: ["agent-a1:/kit:ro"]

  agent-rover-2--2:
    <<: *agent
    hostname: agent-rover-2--2
    environment: {<<: *environment, COVEY_ID: "Rover 2"}
    volumes: ["agent-rover-2--2:/kit:ro"]

networks:
  fleet: {internal: true}
  page: {}

volumes:
  keys: {}
  coordinator: {}
  agent-a1: {}
  agent-rover-2--2: {}
