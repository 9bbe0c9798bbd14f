# From the repository's root: docker build -f deploy/Dockerfile -t pced .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=(devel)
RUN CGO_ENABLED=0 go build -trimpath -o /out/pced \
      -ldflags "-s -w -X github.com/pced/pced/internal/cli/serve.version=$VERSION" ./cmd/pced \
 && mkdir /out/empty

FROM scratch
COPY --from=build /out/pced /usr/bin/pced
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /out/empty /var/lib/pced
COPY --from=build --chown=65532:65532 /out/empty /tmp
USER 65532:65532
ENV PATH=/usr/bin PCED_STATE_DIR=/var/lib/pced
VOLUME /var/lib/pced
EXPOSE 4189 8189
ENTRYPOINT ["pced"]
CMD ["serve", "--config", "/etc/pced/pced.yaml"]
