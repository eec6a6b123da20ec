# docker compose -f deploy/compose.yaml up --build
# docker compose -f deploy/compose.yaml exec isobroker isobroker add https://sdi.example.org/csw
services:
  isobroker:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      # Passed on from the shell or from .env, if they are set there.
      ISOBROKER_ADMIN_TOKEN:
      ISOBROKER_BASE_URL:
      OTEL_EXPORTER_OTLP_ENDPOINT:
      ISOBROKER_LOG_FORMAT: json
    # The config and the data folder.
    volumes:
      - catalogue:/srv/isobroker
    # Large downloads are spooled here.
    tmpfs:
      - /tmp
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

volumes:
  catalogue:
