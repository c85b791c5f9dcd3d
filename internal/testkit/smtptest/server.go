// Package smtptest runs a real SMTP server on loopback for tests, and reads what it receives.
package smtptest

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"net/url"
	"sync"
	"testing"

	"github.com/emersion/go-smtp"
)

// Security is how a Server protects connections.
type Security int

// The kinds of Security. With StartTLS, the server takes no mail before the upgrade.
const (
	Plain Security = iota
	StartTLS
	ImplicitTLS
)

// Options set up a Server. The zero value takes mail from anyone in plain text.
type Options struct {
	Security Security
	// User, if set, must sign in with Password.
	User, Password string
	// Tokens, if set, issues the access tokens that User must sign in with, in place of a password.
	Tokens *TokenServer
}

// Server is an SMTP server that keeps what it receives.
type Server struct {
	t       testing.TB
	options Options
	gate    *gate
	tls     *tls.Config
	caFile  string

	mu      sync.Mutex
	inboxes map[string]*inbox
	changed chan struct{} // closed and replaced at each change of an inbox
}

// Start starts a Server, which stops when the test ends.
func Start(t testing.TB, options Options) *Server {
	t.Helper()
	// The port stays open while the server is down, so that no other test can take it.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatalf("smtptest: %v", err)
	}
	s := &Server{t: t, options: options, gate: &gate{Listener: listener}, inboxes: map[string]*inbox{}, changed: make(chan struct{})}
	if options.Security != Plain {
		s.tls, s.caFile = selfSigned(t)
	}
	listener = s.gate
	if options.Security == ImplicitTLS {
		listener = tls.NewListener(listener, s.tls)
	}
	var serving sync.WaitGroup
	serving.Go(func() { _ = s.newSMTP().Serve(listener) }) // It fails when the listener is closed.
	t.Cleanup(func() {
		listener.Close()
		serving.Wait()
		s.Down()
	})
	return s
}

func (s *Server) newSMTP() *smtp.Server {
	server := smtp.NewServer(smtp.BackendFunc(func(conn *smtp.Conn) (smtp.Session, error) {
		return &session{server: s, conn: conn}, nil
	}))
	server.Domain, server.TLSConfig = "localhost", s.tls
	server.AllowInsecureAuth, server.EnableSMTPUTF8 = s.options.Security == Plain, true
	server.ErrorLog = log.New(io.Discard, "", 0)
	return server
}

// URL is the value for --smtp-url, with the account.
func (s *Server) URL() string {
	u := url.URL{Scheme: "smtp", Host: s.gate.Addr().String()}
	switch s.options.Security {
	case StartTLS:
		u.RawQuery = "starttls=on"
	case ImplicitTLS:
		u.Scheme = "smtps"
	}
	if s.options.Password == "" && s.options.User != "" {
		u.User = url.User(s.options.User)
	} else if s.options.User != "" {
		u.User = url.UserPassword(s.options.User, s.options.Password)
	}
	return u.String()
}

// CAFile is the value for --smtp-ca-file. It is empty without TLS.
func (s *Server) CAFile() string { return s.caFile }

// Down breaks every connection, and each new one until Up.
func (s *Server) Down() { s.gate.shut(true) }

// Up undoes Down.
func (s *Server) Up() { s.gate.shut(false) }

// gate is a listener that can hang up on everyone.
type gate struct {
	net.Listener
	mu    sync.Mutex
	down  bool
	conns []net.Conn
}

func (g *gate) Accept() (net.Conn, error) {
	conn, err := g.Listener.Accept()
	if err != nil {
		return nil, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.conns = append(g.conns, conn); g.down {
		conn.Close()
	}
	return conn, nil
}

func (g *gate) shut(down bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.down = down; down {
		for _, conn := range g.conns {
			conn.Close()
		}
		g.conns = nil
	}
}
