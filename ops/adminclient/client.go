package adminclient

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/ops/terminal"
)

const timeout = 30 * time.Second

// Following a redirect would turn a write into a GET, which then looks like a success.
var httpClient = &http.Client{
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Client calls one API of one server. Each of its errors is a sentence for the person at the terminal.
type Client struct {
	base       *url.URL
	root       []string
	credential credential
}

type credential struct {
	header, value string
	// name is what an error calls it.
	name string
}

// BusyError is a 429 or a 503: the same request may succeed later.
type BusyError string

func (e BusyError) Error() string { return string(e) }

// Request is one call.
type Request struct {
	Method string
	// Path holds the unescaped segments that follow the API's root.
	Path  []string
	Query url.Values
	// Body is sent as JSON, unless it is nil.
	Body any
}

// Do returns the JSON of a successful reply, or nil where the reply is a 204.
func (c *Client) Do(ctx context.Context, r Request) (json.RawMessage, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	response, err := c.send(ctx, r)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the reply from %s was cut short: %w", c.base.Redacted(), err)
	case response.StatusCode == http.StatusNoContent:
		return nil, nil
	case response.StatusCode/100 == 2 && json.Valid(body):
		return body, nil
	}
	return nil, c.responseError(response.StatusCode, body)
}

// Decode reads what Do returned, or a part of it.
func Decode(reply json.RawMessage, into any) error {
	if err := json.Unmarshal(reply, into); err != nil {
		return fmt.Errorf("cannot read the server's reply: %w", err)
	}
	return nil
}

// Download returns the body of a successful reply of a media type, and sets no time limit.
func (c *Client) Download(ctx context.Context, r Request, mediaType string) (io.ReadCloser, error) {
	response, err := c.send(ctx, r)
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK && strings.HasPrefix(response.Header.Get("Content-Type"), mediaType) {
		return response.Body, nil
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(io.LimitReader(response.Body, 1<<20)) // A partial body still serves for the error.
	return nil, c.responseError(response.StatusCode, body)
}

func (c *Client) send(ctx context.Context, r Request) (*http.Response, error) {
	request, err := c.build(ctx, r)
	if err != nil {
		return nil, err
	}
	response, err := httpClient.Do(request)
	if err != nil {
		return nil, c.unreachable(err)
	}
	return response, nil
}

func (c *Client) build(ctx context.Context, r Request) (*http.Request, error) {
	target := c.base
	for _, segment := range slices.Concat(c.root, r.Path) {
		// These survive escaping, and would lead to another route.
		if segment == "" || segment == "." || segment == ".." {
			return nil, fmt.Errorf("%q is not an id", segment)
		}
		target = target.JoinPath(url.PathEscape(segment))
	}
	target.RawQuery = r.Query.Encode()
	var body []byte
	if r.Body != nil {
		var err error
		if body, err = compactjson.Marshal(r.Body); err != nil {
			return nil, fmt.Errorf("cannot encode the request: %w", err)
		}
	}
	request, err := http.NewRequestWithContext(ctx, r.Method, target.String(), bytes.NewReader(body))
	if err != nil {
		return nil, fmt.Errorf("cannot build the request: %w", err)
	}
	request.Header.Set(c.credential.header, c.credential.value)
	request.Header.Set("Content-Type", "application/json")
	return request, nil
}

func (c *Client) unreachable(err error) error {
	if errors.Is(err, syscall.ECONNREFUSED) {
		return fmt.Errorf("no server is running at %s; start one with `rollbook serve`, or pass --url", c.base.Redacted())
	}
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("no answer from %s: %w", c.base.Redacted(), err)
}

func (c *Client) responseError(status int, body []byte) error {
	var reply struct {
		Error string `json:"error"`
	}
	switch {
	case json.Unmarshal(body, &reply) != nil || reply.Error == "":
		return fmt.Errorf("%s answered %d %s, but not as Rollbook does; check --url",
			c.base.Redacted(), status, http.StatusText(status))
	case status == http.StatusUnauthorized:
		return fmt.Errorf("%s refused %s", c.base.Redacted(), c.credential.name)
	case status == http.StatusServiceUnavailable, status == http.StatusTooManyRequests:
		return BusyError(terminal.Escape(reply.Error))
	}
	return errors.New(terminal.Escape(reply.Error))
}
