package courier

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"
)

// Error is a failed Post, in words that may be stored and shown to the tenant. They never quote
// the reply, which may echo personal data, or the addresses of the operator's network.
type Error struct {
	Reason string
	// RetryAfter is how long the endpoint asked to be left alone, if it did.
	RetryAfter time.Duration
}

func (e *Error) Error() string { return e.Reason }

func explain(err error) *Error {
	if refused, ok := errors.AsType[refusedError](err); ok {
		return &Error{Reason: refused.Error()}
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return &Error{Reason: "the host's name does not resolve"}
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return &Error{Reason: "the endpoint's TLS certificate is not trusted, has expired or is for another host"}
	}
	if slow, ok := errors.AsType[net.Error](err); ok && slow.Timeout() || errors.Is(err, context.DeadlineExceeded) {
		return &Error{Reason: fmt.Sprintf("the endpoint did not answer within %v", Timeout)}
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return &Error{Reason: "the connection failed: " + errno.Error()}
	}
	return &Error{Reason: "the connection ended without a valid HTTP reply"}
}
