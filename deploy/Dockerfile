# Build from the repository's root: docker build -f deploy/Dockerfile -t rollbook .
FROM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# The context has no .git, from which the go command would take a version.
ARG VERSION
RUN CGO_ENABLED=0 go build -trimpath -o /rollbook \
  -ldflags "-X github.com/rollbook/rollbook/internal/app/version.release=$VERSION" ./cmd/rollbook

# The image has no PostgreSQL: set ROLLBOOK_DATABASE_URL and ROLLBOOK_MASTER_KEY.
FROM alpine:3.22
RUN addgroup -S -g 10001 rollbook \
 && adduser -S -u 10001 -G rollbook -h /var/lib/rollbook rollbook \
 && chmod 0700 /var/lib/rollbook
COPY --from=build /rollbook /usr/local/bin/rollbook
COPY deploy/entrypoint /usr/local/bin/rollbook-entrypoint
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
ENV ROLLBOOK_DATA=/var/lib/rollbook ROLLBOOK_LISTEN=:4000
EXPOSE 4000
HEALTHCHECK --interval=5s --timeout=3s --start-period=1m \
  CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:4000/readyz"]
ENTRYPOINT ["rollbook-entrypoint"]
CMD ["serve"]
