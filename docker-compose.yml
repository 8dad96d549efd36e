# PostgreSQL, Redis, the API and workers. docs/running.md has the three commands that start it.
name: alphacut

x-hardened: &hardened
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-alphacut: &alphacut
  <<: *hardened
  build: .
  init: true
  user: "10001"
  environment:
    ALPHACUT_DATABASE_URL: postgresql://alphacut:${POSTGRES_PASSWORD:?set it in .env}@database:5432/alphacut
    ALPHACUT_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@broker:6379/0
  # Any other ALPHACUT_* setting can go there too.
  env_file:
    - path: .env
      required: false
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}

services:
  database:
    <<: *hardened
    image: postgres:17
    user: postgres
    environment:
      POSTGRES_USER: alphacut
      POSTGRES_DB: alphacut
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the image's first, temporary server listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, alphacut]
      interval: 2s
      retries: 30

  broker:
    <<: *hardened
    image: redis:7
    user: redis
    # It needs no volume: losing its contents loses no job.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]

  api:
    <<: *alphacut
    command: [api, --host, 0.0.0.0, --port, "8000"]
    ports: ["${PUBLISH_AT:-127.0.0.1:8000}:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
      interval: 10s
      start_period: 30s

  worker:
    <<: *alphacut
    command: [worker]

volumes:
  database:
