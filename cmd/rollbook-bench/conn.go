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
	"time"
)

const replyTimeout = 30 * time.Second

var errUnavailable = errors.New("status 503")

// api is a tenant's partner API.
type api struct {
	address  string
	clientID string
	token    string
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

	a := api{address: s.address, clientID: given.ClientID}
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
	host    string
	token   string // the header line that holds the ClientToken
	request []byte
	reply   bytes.Buffer
}

func (a api) dial(ctx context.Context) (*conn, error) {
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", a.address)
	if err != nil {
		return nil, err
	}
	var token string
	if a.token != "" {
		token = "ClientToken: " + a.token + "\r\n"
	}
	return &conn{
		socket: socket,
		reader: bufio.NewReaderSize(socket, 64<<10),
		users:  "/api/client/" + a.clientID + "/users",
		host:   a.address,
		token:  token,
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
	c.request = fmt.Appendf(c.request[:0], "%s %s HTTP/1.1\r\nHost: %s\r\n%s", method, target, c.host, headers)
	if body != nil {
		c.request = fmt.Appendf(c.request, "Content-Type: application/json\r\nContent-Length: %d\r\n", len(body))
	}
	c.request = append(append(c.request, "\r\n"...), body...)

	status, err := c.exchange()
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s %s: %w", method, target, err)
	case status == http.StatusServiceUnavailable:
		return nil, fmt.Errorf("%s %s: %w: %.300s", method, target, errUnavailable, c.reply.Bytes())
	case status != http.StatusOK:
		return nil, fmt.Errorf("%s %s: status %d: %.300s", method, target, status, c.reply.Bytes())
	}
	return c.reply.Bytes(), nil
}

func (c *conn) exchange() (status int, err error) {
	if err := c.socket.SetDeadline(time.Now().Add(replyTimeout)); err != nil {
		return 0, err
	}
	if _, err := c.socket.Write(c.request); err != nil {
		return 0, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return 0, err
	}
	defer func() { _ = response.Body.Close() }()
	c.reply.Reset()
	_, err = c.reply.ReadFrom(response.Body)
	return response.StatusCode, err
}
