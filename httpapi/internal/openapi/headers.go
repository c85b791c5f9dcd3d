package openapi

import (
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// The headers of requests.
var (
	idempotencyKey = schema.Header("Idempotency-Key",
		"For 24 hours, the same request with this key gets the same answer and has no further effect.",
		schema.Pattern(`^[ -~]{1,255}$`))
	ifMatch = schema.Header("If-Match", "Write only if the present ETag is one of these.")
)

// The headers of responses.
var (
	requestID = schema.Header("X-Request-Id", "The caller's own, if it has this form.",
		schema.Pattern(`^[A-Za-z0-9_.-]{1,64}$`)).AsRequired()
	position = schema.Header("Rollbook-Position", "The write's place in the log.", schema.MinLength(1)).AsRequired()
	replayed = schema.Header("Idempotent-Replayed", "Present on an answer that was kept from before.",
		schema.Enum("true"))
	etag       = schema.Header("ETag", "The revision, for If-Match.", schema.Pattern(`^"[0-9]+"$`))
	retryAfter = schema.Header("Retry-After", "Seconds to wait.", schema.Like[int], schema.Min(1)).AsRequired()
	errorKind  = schema.Header("Status", "The kind of error, such as InvalidSchema, Unauthorized or UnknownEndpoint.",
		schema.MinLength(1)).AsRequired()
)
