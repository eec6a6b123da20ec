# From the repository's root: docker build -f deploy/Dockerfile -t isobroker .
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo install --locked --profile dist --path broker --root /out

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home --home-dir /srv/isobroker isobroker
COPY --from=build /out/bin/isobroker /usr/local/bin/
USER 10001
WORKDIR /srv/isobroker
VOLUME /srv/isobroker
ENV ISOBROKER_LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["isobroker"]
CMD ["serve"]
