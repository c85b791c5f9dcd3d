// Package courier posts signed webhooks to addresses that tenants choose, and so to public ones only.
package courier

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

const (
	// Timeout bounds a Post, from looking up the host to the last redirect's reply. Standard Webhooks asks for 15 to 30 s.
	Timeout = 20 * time.Second

	maxReplyBytes  = 64 << 10
	maxHeaderBytes = 32 << 10
	maxRedirects   = 3
)

// Policy is what the operator allows.
type Policy struct {
	// Allowed lists networks that may be reached though they are not public.
	Allowed         []netip.Prefix
	FollowRedirects bool
}

// Courier posts webhooks.
type Courier struct {
	transport       http.RoundTripper
	followRedirects bool
}

// New returns a Courier. It uses no proxy, which would hide the destination from the check.
func New(policy Policy) *Courier {
	// Control sees each address after the lookup and before the connection, so no answer from DNS gets around it.
	dialer := net.Dialer{Timeout: Timeout, Control: func(_, address string, _ syscall.RawConn) error {
		resolved, err := netip.ParseAddrPort(address)
		if err != nil {
			return err
		}
		return checkAddress(resolved.Addr(), policy.Allowed)
	}}
	return &Courier{followRedirects: policy.FollowRedirects, transport: &http.Transport{
		DialContext: dialer.DialContext, TLSHandshakeTimeout: Timeout, MaxIdleConns: 100, IdleConnTimeout: 30 * time.Second,
		MaxResponseHeaderBytes: maxHeaderBytes, DisableCompression: true,
	}}
}

// Message is a webhook.
type Message struct {
	URL, ID string
	// Secrets has more than one entry during a rotation. Each gives a signature.
	Secrets []string
	Body    []byte
}

// Post sends a message, signed as Standard Webhooks, and returns the status of the reply if there was one.
// Anything but a 2xx is an *Error.
func (c *Courier) Post(ctx context.Context, m Message) (status int, err error) {
	ctx, cancel := context.WithTimeout(ctx, Timeout)
	defer cancel()
	header, err := sign(m, time.Now())
	if err != nil {
		return 0, fmt.Errorf("sign a webhook: %w", err)
	}
	// An http.Client would follow most redirects with a GET, and so report a delivery that carried nothing.
	for target, redirects := m.URL, 0; ; redirects++ {
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, target, bytes.NewReader(m.Body))
		if err != nil {
			return 0, &Error{Reason: "the URL is not valid"}
		}
		request.Header = header
		reply, err := c.exchange(request)
		if err != nil {
			return 0, explain(err)
		}
		status, next := reply.status, reply.location
		switch {
		case status/100 == 2:
			return status, nil
		case status/100 != 3 || next == nil:
			reason := fmt.Sprintf("the endpoint answered with status %d", status)
			return status, &Error{Reason: reason, RetryAfter: reply.retryAfter}
		case !c.followRedirects:
			const reason = "the endpoint redirects, which is not followed without --webhook-follow-redirects"
			return status, &Error{Reason: reason}
		case redirects == maxRedirects:
			return status, &Error{Reason: "the endpoint redirects too often"}
		case next.Scheme != "https" && next.Scheme != request.URL.Scheme:
			return status, &Error{Reason: "the endpoint redirects to a URL that is not https"}
		}
		target = next.String()
	}
}

// response is what matters of a reply. A header that is absent or not valid leaves its field zero.
type response struct {
	status     int
	location   *url.URL
	retryAfter time.Duration
}

func (c *Courier) exchange(request *http.Request) (response, error) {
	reply, err := c.transport.RoundTrip(request)
	if err != nil {
		return response{}, err
	}
	defer reply.Body.Close()
	if reply.StatusCode >= http.StatusOK { // The body of a 101 is the bare connection, which no deadline covers.
		_, _ = io.CopyN(io.Discard, reply.Body, maxReplyBytes) // only so that the connection can be used again
	}
	location, _ := reply.Location()
	return response{reply.StatusCode, location, parseRetryAfter(reply.Header.Get("Retry-After"), time.Now())}, nil
}

func sign(m Message, at time.Time) (http.Header, error) {
	signatures := make([]string, len(m.Secrets))
	for i, secret := range m.Secrets {
		signer, err := standardwebhooks.NewWebhook(secret)
		if err != nil {
			return nil, err
		}
		if signatures[i], err = signer.Sign(m.ID, at, m.Body); err != nil {
			return nil, err
		}
	}
	header := http.Header{"Content-Type": {"application/json"}, "User-Agent": {"Rollbook"}}
	header.Set(standardwebhooks.HeaderWebhookID, m.ID)
	header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(at.Unix(), 10))
	header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))
	return header, nil
}
