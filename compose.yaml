# Copy deploy/exdate.env.example to .env and fill it in first. docs/operating.md has the rest.
name: exdate

x-exdate: &exdate
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 5m
  env_file: .env
  environment:
    DATABASE_URL: postgres://exdate:${POSTGRES_PASSWORD:?Set it in .env}@postgres:5432/exdate
    REDIS_URL: redis://redis:6379/0
  volumes:
    - home:/var/lib/exdate
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_started

services:
  migrate:
    <<: *exdate
    command: migrate
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy
  web:
    <<: *exdate
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/readyz")
      interval: 15s
  worker:
    <<: *exdate
    command: worker
  beat:
    <<: *exdate
    command: beat
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: exdate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username exdate
      interval: 5s
  redis:
    image: redis:7
    restart: unless-stopped
    # Messages are only reminders, so nothing needs saving.
    command: [redis-server, --save, ""]

volumes:
  database:
  home:
