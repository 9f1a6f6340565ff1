# Set POSTGRES_PASSWORD (letters and digits) in the environment or in .env, then: docker compose up -d --build

x-ionogrid: &ionogrid
  image: ionogrid
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  environment: &environment
    DATABASE_URL: postgresql://ionogrid:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}@postgres:5432/ionogrid
    REDIS_URL: redis://redis:6379
    IONOGRID_CONFIG: /etc/ionogrid/ionogrid.yaml
    IONOGRID_DB_CONNECTIONS: '3'
  volumes:
    - &config ${IONOGRID_CONFIG:-./compose/ionogrid.yaml}:/etc/ionogrid/ionogrid.yaml:ro

x-service: &service
  <<: *ionogrid
  restart: unless-stopped
  stop_grace_period: 5m
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
    interval: 15s
    timeout: 5s
    start_period: 30s

services:
  postgres: &postgres
    image: postgres:17
    restart: unless-stopped
    # Room for many replicas: see Connections in docs/operating/deployment.md.
    command: [postgres, -c, max_connections=300]
    shm_size: 256m
    environment:
      POSTGRES_USER: ionogrid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    ports: ['127.0.0.1:${POSTGRES_PORT:-5432}:5432']
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, ionogrid]
      interval: 5s
      retries: 20

  redis:
    image: redis:7.4
    restart: unless-stopped
    command: [redis-server, --maxmemory-policy, noeviction, --appendonly, 'yes']
    volumes: ['redis:/data']
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 20

  migrate:
    <<: *ionogrid
    build: .
    command: [ionogrid, migrate]
    depends_on:
      postgres: { condition: service_healthy }

  collector:
    <<: *service
    command: [node, dist/collector/main.js]
    environment:
      <<: *environment
      # A file is one long transaction, and streams must be saved meanwhile.
      IONOGRID_DB_CONNECTIONS: '6'
      NTRIP_USERNAME: ${NTRIP_USERNAME:-}
      NTRIP_PASSWORD: ${NTRIP_PASSWORD:-}
      ARCHIVE_USERNAME: ${ARCHIVE_USERNAME:-}
      ARCHIVE_PASSWORD: ${ARCHIVE_PASSWORD:-}
    volumes:
      - *config
      - ./incoming:/data/incoming:ro

  leveler:
    <<: *service
    command: [node, dist/leveler/main.js]

  ipp-calculator:
    <<: *service
    command: [node, dist/ipp-calculator/main.js]

  grid-solver:
    <<: *service
    command: [node, dist/grid-solver/main.js]

  publisher:
    <<: *service
    command: [node, dist/publisher/main.js]
    environment:
      <<: *environment
      IONOGRID_DB_READER_CONNECTIONS: '3'
      IONOGRID_OPERATOR_TOKEN: ${IONOGRID_OPERATOR_TOKEN:-}
    # To scale it, give a range of host ports, as HTTP_PORT=8080-8083.
    ports: ['127.0.0.1:${HTTP_PORT:-8080}:8080']
    volumes:
      - *config
      - maps:/data/maps

  # A simulated network dated now. Its database is its own, in memory, so that it never mixes with real data.
  demo:
    <<: *service
    build: .
    profiles: [demo]
    command: [ionogrid, serve, --demo, --host, 0.0.0.0]
    environment:
      DATABASE_URL: postgresql://ionogrid:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}@demo-postgres:5432/ionogrid
    ports: ['127.0.0.1:${DEMO_PORT:-8090}:8080']
    volumes: []
    depends_on:
      demo-postgres: { condition: service_healthy }

  demo-postgres:
    <<: *postgres
    profiles: [demo]
    ports: []
    volumes: []
    tmpfs: [/var/lib/postgresql/data]

volumes:
  postgres:
  redis:
  maps:
