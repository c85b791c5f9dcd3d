package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"
	"time"
)

const replyTimeout = 30 * time.Second

// errRefused is a 429 or a 503.
var errRefused = errors.New("refused")

// api is a tenant's partner API.
type api struct {
	address  string
	clientID string
	secret   string
	token    string
	// headers holds lines that every request carries.
	headers string
}

func (a api) usersPath() string { return "/api/client/" + a.clientID + "/users" }

func (a api) tokenHeader() string {
	if a.token == "" {
		return ""
	}
	return "ClientToken: " + a.token + "\r\n"
}

type credentials struct {
	ClientID     string `json:"clientId"`
	ClientSecret string `json:"clientSecret"`
}

// signIn signs in with the server's first credentials.
func signIn(ctx context.Context, s *server) (api, error) {
	var first credentials
	text, err := os.ReadFile(s.dir.credentials())
	if err == nil {
		err = json.Unmarshal(text, &first)
	}
	if err != nil {
		return api{}, fmt.Errorf("read the credentials: %w", err)
	}
	return first.signIn(ctx, s)
}

// signIn trades the credentials for a ClientToken.
func (given credentials) signIn(ctx context.Context, s *server) (api, error) {
	body, err := json.Marshal(given)
	if err != nil {
		return api{}, err
	}

	a := api{address: s.address, clientID: given.ClientID, secret: given.ClientSecret}
	c, err := a.dial(ctx)
	if err != nil {
		return api{}, err
	}
	defer c.close()
	if body, err = c.do(http.MethodPost, "/api/client/token", body); err != nil {
		return api{}, err
	}
	var reply struct{ Token string }
	err = json.Unmarshal(body, &reply)
	a.token = reply.Token
	return a, err
}

// conn is one keep-alive connection. It stands in for http.Client, whose goroutines and
// allocations would take a good part of the cores that the server is measured on.
type conn struct {
	socket  net.Conn
	reader  *bufio.Reader
	users   string // the path of the tenant's users
	headers string // the lines that every request carries
	token   string // the header line that holds the ClientToken
	request []byte
	reply   bytes.Buffer
}

func (a api) dial(ctx context.Context) (*conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", a.address)
	if err != nil {
		return nil, err
	}
	return &conn{
		socket:  socket,
		reader:  bufio.NewReaderSize(socket, 64<<10),
		users:   a.usersPath(),
		headers: "Host: " + a.address + "\r\n" + a.headers,
		token:   a.tokenHeader(),
	}, nil
}

func (c *conn) close() { _ = c.socket.Close() }

// get asks for the users' path followed by suffix.
func (c *conn) get(suffix string) ([]byte, error) { return c.do(http.MethodGet, c.users+suffix, nil) }

// do sends a request as the partner.
func (c *conn) do(method, target string, body []byte) ([]byte, error) {
	return c.send(method, target, c.token, body)
}

// send returns the body of a 200, which is valid until the next call. Any other status is an error.
func (c *conn) send(method, target, headers string, body []byte) ([]byte, error) {
	status, err := c.exchange(method, target, headers, body)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s %s: %w", method, target, err)
	case status == http.StatusServiceUnavailable, status == http.StatusTooManyRequests:
		return nil, fmt.Errorf("%s %s: %w with status %d: %.300s", method, target, errRefused, status, c.reply.Bytes())
	case status != http.StatusOK:
		return nil, fmt.Errorf("%s %s: status %d: %.300s", method, target, status, c.reply.Bytes())
	}
	return c.reply.Bytes(), nil
}

// exchange sends a request, and reads the reply's body into c.reply.
func (c *conn) exchange(method, target, headers string, body []byte) (status int, err error) {
	response, err := c.start(method, target, headers, body)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	c.reply.Reset()
	_, err = c.reply.ReadFrom(response.Body)
	return response.StatusCode, err
}

// start sends a request, and reads no more of the reply than its headers. A body is JSON, unless the headers say otherwise.
func (c *conn) start(method, target, headers string, body []byte) (*http.Response, error) {
	c.request = fmt.Appendf(c.request[:0], "%s %s HTTP/1.1\r\n%s%s", method, target, c.headers, headers)
	if body != nil {
		if !strings.Contains(headers, "Content-Type:") {
			c.request = append(c.request, "Content-Type: application/json\r\n"...)
		}
		c.request = fmt.Appendf(c.request, "Content-Length: %d\r\n", len(body))
	}
	c.request = append(append(c.request, "\r\n"...), body...)

	if err := c.socket.SetDeadline(time.Now().Add(replyTimeout)); err != nil {
		return nil, err
	}
	if _, err := c.socket.Write(c.request); err != nil {
		return nil, err
	}
	return http.ReadResponse(c.reader, nil)
}
