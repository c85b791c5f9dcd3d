package courier

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"syscall"
)

// Error is a failed Post, in words that may be stored and shown to the tenant. They never quote
// the reply, which may echo personal data, or the addresses of the operator's network.
type Error struct {
	Reason string
}

func (e *Error) Error() string { return e.Reason }

func explain(err error) *Error {
	if refused, ok := errors.AsType[refusedError](err); ok {
		return &Error{refused.Error()}
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return &Error{"the host's name does not resolve"}
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return &Error{"the endpoint's TLS certificate is not trusted, has expired or is for another host"}
	}
	if slow, ok := errors.AsType[net.Error](err); ok && slow.Timeout() || errors.Is(err, context.DeadlineExceeded) {
		return &Error{fmt.Sprintf("the endpoint did not answer within %v", Limit)}
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return &Error{"the connection failed: " + errno.Error()}
	}
	return &Error{"the connection ended without a valid HTTP reply"}
}
