// Package api is an HTTP client for tests. It holds every reply to the OpenAPI document.
package api

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"
)

// Server is where a Client sends its requests. Its URL may change when it restarts.
type Server interface {
	URL() string
	Transport() http.RoundTripper
}

// Client sends requests for one test. Its methods return copies, and never change it.
// Any goroutine may send with it.
type Client struct {
	t      testing.TB
	server Server
	prefix string
	header http.Header
}

// New returns a client that has no credential.
func New(t testing.TB, server Server) Client {
	return Client{t: t, server: server, header: http.Header{}}
}

// With returns a client that also sends a header.
func (c Client) With(name, value string) Client {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return c
}

// On returns a client that sends to another server.
func (c Client) On(server Server) Client {
	c.server = server
	return c
}

// Under returns a client that starts every path with the prefix, in place of any former one.
func (c Client) Under(prefix string) Client {
	c.prefix = prefix
	return c
}

// For returns a client that reports to a subtest.
func (c Client) For(t testing.TB) Client {
	c.t = t
	return c
}

// Get sends a GET.
func (c Client) Get(path string) *Reply { c.t.Helper(); return c.Do("GET", path, "") }

// Post sends a POST.
func (c Client) Post(path, body string) *Reply { c.t.Helper(); return c.Do("POST", path, body) }

// Put sends a PUT.
func (c Client) Put(path, body string) *Reply { c.t.Helper(); return c.Do("PUT", path, body) }

// Patch sends a PATCH.
func (c Client) Patch(path, body string) *Reply { c.t.Helper(); return c.Do("PATCH", path, body) }

// Delete sends a DELETE.
func (c Client) Delete(path, body string) *Reply { c.t.Helper(); return c.Do("DELETE", path, body) }

// Do sends a request. If no reply comes, the test fails and the Reply has status 0.
func (c Client) Do(method, path, body string) *Reply {
	c.t.Helper()
	reply, err := c.Try(method, path, body)
	if err != nil {
		c.t.Error(err)
	}
	return reply
}

// Try is Do for a server that may be down.
func (c Client) Try(method, path, body string) (*Reply, error) {
	c.t.Helper()
	reply, rest, err := c.send(method, path, body)
	if err != nil {
		return reply, err
	}
	defer rest.Close()
	if reply.Body, err = io.ReadAll(rest); err != nil {
		reply.Status = 0
		return reply, err
	}
	reply.conform()
	return reply, nil
}

// send returns a reply whose body is still to be read.
func (c Client) send(method, path, body string) (*Reply, io.ReadCloser, error) {
	reply := &Reply{t: c.t, request: method + " " + clip(c.prefix+path) + " " + clip(body)}
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.server.URL()+c.prefix+path, strings.NewReader(body))
	if err != nil {
		return reply, nil, err
	}
	request.Header, request.Host = c.header.Clone(), c.header.Get("Host")
	if _, set := request.Header["Content-Type"]; !set && body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	sender := http.Client{
		Transport:     c.server.Transport(),
		Timeout:       time.Minute,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := sender.Do(request)
	if err != nil {
		return reply, nil, err
	}
	reply.Status, reply.Header, reply.sent = response.StatusCode, response.Header, request
	return reply, response.Body, nil
}
