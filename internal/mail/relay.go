package mail

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
)

// No error about the URL quotes it, as it may hold a password.
var (
	errBadURL = errors.New("the SMTP URL is not valid; write it as smtp://user:password@host:587 or smtps://user:password@host:465, " +
		"with any @, /, ? or # in the password as %40, %2F, %3F or %23")
	errBadOption = errors.New("the only option of an SMTP URL is ?starttls=off or ?starttls=on, after smtp://")
)

// security is how the connection is protected.
type security int

const (
	startTLS security = iota
	implicitTLS
	plainText
)

// RelayConfig is what the operator says about the SMTP server.
type RelayConfig struct {
	URL string
	// CAFile, if set, holds the PEM certificates to trust in place of the system's.
	CAFile string
	// From is the sender for tenants that have none of their own.
	From string
}

// Relay is the SMTP server that carries letters.
type Relay struct {
	host     string
	port     int
	security security
	tls      *tls.Config
	account  *url.Userinfo
	from     netmail.Address
}

// NewRelay checks the configuration. It does not connect, as the server may be down for now.
func NewRelay(c RelayConfig) (*Relay, error) {
	r, err := parseURL(c.URL)
	if err != nil {
		return nil, err
	}
	if r.from, err = ParseSender(c.From); err != nil {
		return nil, fmt.Errorf("with an SMTP server, --mail-from %w", err)
	}
	r.tls = &tls.Config{ServerName: r.host, MinVersion: tls.VersionTLS12}
	if c.CAFile == "" {
		return r, nil
	}
	if r.security == plainText {
		return nil, errors.New("an SMTP CA file is set, but the SMTP URL uses no TLS; use smtps:// or add ?starttls=on")
	}
	certificates, err := os.ReadFile(c.CAFile)
	if err != nil {
		return nil, fmt.Errorf("cannot read the SMTP CA file: %w", err)
	}
	r.tls.RootCAs = x509.NewCertPool()
	if !r.tls.RootCAs.AppendCertsFromPEM(certificates) {
		return nil, fmt.Errorf("the SMTP CA file %s holds no PEM certificate", c.CAFile)
	}
	return r, nil
}

// String names the server and the protection, without the account.
func (r *Relay) String() string {
	return r.address() + map[security]string{startTLS: " with STARTTLS", implicitTLS: " with TLS", plainText: " without TLS"}[r.security]
}

func (r *Relay) address() string { return net.JoinHostPort(r.host, strconv.Itoa(r.port)) }

func parseURL(raw string) (*Relay, error) {
	u, err := url.Parse(raw)
	if err != nil || u.Hostname() == "" || strings.Trim(u.Path, "/") != "" || u.Fragment != "" || strings.Contains(u.RawQuery, "@") {
		return nil, errBadURL
	}
	r := &Relay{host: u.Hostname(), account: u.User}
	switch u.Scheme {
	case "smtp":
		r.port = 587
	case "smtps":
		r.port = 465
	default:
		return nil, errBadURL
	}
	if u.Port() != "" {
		if r.port, err = strconv.Atoi(u.Port()); err != nil || r.port < 1 || r.port > 65535 {
			return nil, errBadURL
		}
	}
	if password, _ := u.User.Password(); u.User != nil && (u.User.Username() == "" || password == "") {
		return nil, errors.New("the SMTP URL needs both a user and a password, or neither")
	}

	switch u.Scheme + "?" + u.RawQuery {
	case "smtps?":
		r.security = implicitTLS
	case "smtp?starttls=on":
		r.security = startTLS
	case "smtp?starttls=off":
		r.security = plainText
	case "smtp?":
		if isLoopback(r.host) {
			r.security = plainText
		}
	default:
		return nil, errBadOption
	}
	return r, nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost")
}
