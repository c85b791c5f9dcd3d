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

	"github.com/rollbook/rollbook/domain/tenant"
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
	// OAuth, if set, takes the place of a password in URL.
	OAuth OAuthConfig
}

// Relay is the SMTP server that carries emails.
type Relay struct {
	host     string
	port     int
	security security
	tls      *tls.Config
	account  *url.Userinfo
	tokens   *tokenSource // nil without OAuth
	from     netmail.Address
}

// NewRelay checks the configuration. It does not connect, as the server may be down for now.
func NewRelay(c RelayConfig) (*Relay, error) {
	r, err := parseURL(c.URL)
	if err != nil {
		return nil, err
	}
	if err := r.chooseAuth(c.OAuth); err != nil {
		return nil, err
	}
	if r.from, err = tenant.ParseSender(c.From); err != nil {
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

// chooseAuth checks that the URL's account suits the way of signing in.
func (r *Relay) chooseAuth(oauth OAuthConfig) (err error) {
	password, _ := r.account.Password()
	hasUser, hasPassword := r.account.Username() != "", password != ""
	switch {
	case oauth == OAuthConfig{}:
		if r.account != nil && (!hasUser || !hasPassword) {
			return errors.New("the SMTP URL needs both a user and a password, or neither; " +
				"for a user alone, set the --smtp-oauth flags")
		}
		return nil
	case !hasUser || hasPassword:
		return errors.New("with OAuth, the SMTP URL needs a user and no password, as in smtp://hello%40example.com@host")
	case r.security == plainText && !isLoopback(r.host):
		return errors.New("an access token is sent only over TLS; drop ?starttls=off from the SMTP URL")
	}
	r.tokens, err = newTokenSource(oauth)
	return err
}

// String names the server and the protection, without the account.
func (r *Relay) String() string {
	protections := map[security]string{startTLS: "with STARTTLS", implicitTLS: "with TLS", plainText: "without TLS"}
	text := r.address() + " " + protections[r.security]
	if r.tokens != nil {
		text += " and XOAUTH2"
	}
	return text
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
