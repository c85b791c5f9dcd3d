package app

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"

	"github.com/rollbook/rollbook/httpapi"
)

// drainTimeout is longer than a write can take, and shorter than the 30 seconds that supervisors tend to allow.
const drainTimeout = 20 * time.Second

// listener is a bound port.
type listener struct {
	net.Listener
	tls *tls.Config
}

func (c Config) listen() (l listener, err error) {
	if (c.TLSCert == "") != (c.TLSKey == "") {
		return l, errors.New("--tls-cert and --tls-key must be given together")
	}
	if c.TLSCert != "" {
		certificate, err := tls.LoadX509KeyPair(c.TLSCert, c.TLSKey)
		if err != nil {
			return l, fmt.Errorf("cannot use the TLS certificate and key: %w", err)
		}
		l.tls = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}
	l.Listener, err = net.Listen("tcp", c.Listen)
	if errors.Is(err, syscall.EADDRINUSE) {
		return l, fmt.Errorf("%s is already in use; stop what is listening there, or choose another address with --listen", c.Listen)
	}
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return l, fmt.Errorf("cannot listen on %s: %w", c.Listen, failed.Err)
	}
	return l, err
}

// url is where the server can be reached from this machine.
func (l listener) url() string {
	address, _ := l.Addr().(*net.TCPAddr)
	host, scheme := address.IP.String(), "http://"
	if address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	if l.tls != nil {
		scheme = "https://"
	}
	return scheme + net.JoinHostPort(host, strconv.Itoa(address.Port))
}

// serve answers requests until ctx ends or run fails.
// run starts once requests are being answered, and lasts until its context ends.
func (l listener) serve(
	ctx context.Context, handler http.Handler, logger *slog.Logger, run func(context.Context) error,
) error {
	server := httpapi.NewServer(handler, l.tls, logger)
	serving, stopped := context.WithCancelCause(ctx)
	go func() { stopped(server.Serve(l.Listener)) }()
	defer server.Close()

	err := run(serving)
	switch {
	case serving.Err() == nil:
		return err
	case ctx.Err() == nil:
		return fmt.Errorf("stopped serving: %w", context.Cause(serving))
	}
	logger.Info("draining")
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	if err := server.Shutdown(draining); err != nil {
		logger.Warn("closing connections that did not finish in time", "error", err)
	}
	return nil
}
