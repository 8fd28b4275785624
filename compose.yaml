# POSTGRES_PASSWORD and SCHEMAGATE_ADMIN_PASSWORD come from the environment, or from a file .env beside this one.
services:
  schemagate:
    build: .
    init: true
    # Longer than --shutdown-seconds, which is 25. Docker's own 10 s would cut open requests off.
    stop_grace_period: 30s
    restart: unless-stopped
    ports:
      # Plain HTTP, so only for a TLS proxy on this machine.
      - 127.0.0.1:8082:8082
    environment:
      SCHEMAGATE_DATABASE: postgres://schemagate@postgres/schemagate
      # Apart from the URL, so that it needs no escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
      SCHEMAGATE_ADMIN_PASSWORD: ${SCHEMAGATE_ADMIN_PASSWORD:-}
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: schemagate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, as the first start has a phase in which only the socket answers.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, schemagate]
      interval: 2s
      retries: 30

volumes:
  postgres:
