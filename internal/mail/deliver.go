package mail

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/textproto"
	"strings"
	"time"
	"unicode"

	gomail "github.com/wneessen/go-mail"
	"golang.org/x/oauth2"

	"github.com/rollbook/rollbook/domain/tenant"
)

// attemptTimeout bounds one delivery, from the connection to the last reply.
const attemptTimeout = 30 * time.Second

// RefusalError is an SMTP server's rejection. It keeps the codes and drops the text, which often quotes an address.
type RefusalError struct {
	Step string
	Code int
	// Status is the enhanced status code, such as 5.1.1, if the server gave one.
	Status string
	// Permanent means that this email will never be accepted. A refusal of the connection or of the
	// account is not, whatever its code: the email can leave once the operator has put that right.
	Permanent bool
}

func (r *RefusalError) Error() string {
	return strings.TrimSpace(fmt.Sprintf("the SMTP server refused %s with %d %s", r.Step, r.Code, r.Status))
}

// Deliver hands a message to the server. Every attempt with the same id has the same Message-ID.
// No error holds the recipient, the content or a credential.
func (r *Relay) Deliver(ctx context.Context, id string, m Message) error {
	msg, err := r.compose(id, m)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	auth, err := r.credentials(ctx)
	if err != nil {
		return err
	}
	client, err := gomail.NewClient(r.host, append(r.options(ctx), auth.options...)...)
	if err != nil {
		return fmt.Errorf("set up the SMTP client: %w", err)
	}
	session, err := client.DialToSMTPClientWithContext(ctx)
	if err != nil {
		if auth.token != nil && isAuthFailure(err) {
			r.tokens.discard(auth.token)
		}
		return connectError(ctx, err, auth.name)
	}
	err = client.SendWithSMTPClient(session, msg)
	// Once the server has taken the message, no later failure may cause a second copy.
	_ = client.CloseWithSMTPClient(session)
	if msg.IsDelivered() {
		return nil
	}
	return sendError(ctx, err)
}

func (r *Relay) compose(id string, m Message) (*gomail.Msg, error) {
	from := r.from
	if m.From != "" {
		var err error
		if from, err = tenant.ParseSender(m.From); err != nil {
			return nil, fmt.Errorf("the tenant's sender %w", err)
		}
	}
	from.Name = cmp.Or(from.Name, m.Service)
	if !isASCII(from.Name) {
		// net/mail would leave a backslash bare in the encoded name, and the header would not parse.
		from.Name = strings.ReplaceAll(from.Name, `\`, "")
	}

	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.FromMailAddress(&from)
	msg.ToMailAddress(&netmail.Address{Address: m.To.InPunycode()})
	msg.Subject(m.Subject)
	msg.SetDateWithValue(m.Time)
	msg.SetMessageIDWithValue(id + "@" + idDomain(from.Address))
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(gomail.TypeTextPlain, m.Text)
	msg.AddAlternativeString(gomail.TypeTextHTML, m.HTML)
	return msg, nil
}

// idDomain is the sender's domain, unless that would have to be encoded, which a Message-ID cannot be.
func idDomain(sender string) string {
	domain := sender[strings.LastIndexByte(sender, '@')+1:]
	if !isASCII(domain) {
		return "rollbook.invalid"
	}
	return domain
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII })
}

func (r *Relay) options(attempt context.Context) []gomail.Option {
	policy := gomail.NoTLS
	if r.security == startTLS {
		policy = gomail.TLSMandatory
	}
	return []gomail.Option{
		gomail.WithPort(r.port), gomail.WithTimeout(attemptTimeout), gomail.WithoutNoop(), gomail.WithoutRset(),
		gomail.WithTLSPolicy(policy), gomail.WithTLSConfig(r.tls),
		// go-mail stops watching the context once it has dialled, and leaves the connection open if the greeting fails.
		gomail.WithDialContextFunc(func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			context.AfterFunc(attempt, func() { conn.Close() })
			if r.security == implicitTLS {
				return tls.Client(conn, r.tls), nil
			}
			return conn, nil
		}),
	}
}

// credentials are what one attempt signs in with. The zero value does not sign in.
type credentials struct {
	name    string // as an error calls them
	options []gomail.Option
	token   *oauth2.Token
}

func (r *Relay) credentials(ctx context.Context) (credentials, error) {
	user := gomail.WithUsername(r.account.Username())
	if password, ok := r.account.Password(); ok && r.tokens == nil {
		// NoEnc only drops go-mail's own check. By now the connection is as secure as the URL asks.
		mechanisms := gomail.WithOpportunisticSMTPAuth(
			gomail.SMTPAuthPlainNoEnc, gomail.SMTPAuthLoginNoEnc, gomail.SMTPAuthSCRAMSHA256, gomail.SMTPAuthCramMD5)
		options := []gomail.Option{user, gomail.WithPassword(password), mechanisms}
		return credentials{name: "the user and password", options: options}, nil
	}
	if r.tokens == nil {
		return credentials{}, nil
	}
	token, err := r.tokens.token(ctx)
	if err != nil {
		return credentials{}, err
	}
	options := []gomail.Option{user, gomail.WithPassword(token.AccessToken), gomail.WithSMTPAuth(gomail.SMTPAuthXOAUTH2)}
	return credentials{name: "the user and access token", options: options, token: token}, nil
}

func isAuthFailure(err error) bool { return strings.HasPrefix(err.Error(), "SMTP AUTH failed") }

// connectError explains a failure from before the server heard of the email.
func connectError(ctx context.Context, err error, credentialsName string) error {
	signingIn := isAuthFailure(err)
	reply, refused := errors.AsType[*textproto.Error](err)
	switch {
	case refused && signingIn:
		return &RefusalError{Step: credentialsName, Code: reply.Code}
	case refused:
		return &RefusalError{Step: "the connection", Code: reply.Code}
	case ctx.Err() != nil:
		err = ctx.Err()
	case errors.Is(err, gomail.ErrXOauth2AuthNotSupported):
		err = errors.New("it does not offer XOAUTH2")
	case signingIn:
		err = errors.New("signing in broke off")
	}
	return fmt.Errorf("cannot connect to the SMTP server: %w", err)
}

func sendError(ctx context.Context, err error) error {
	const authRequired = 530
	step := "the message"
	failure, known := errors.AsType[*gomail.SendError](err)
	switch {
	case known && failure.Reason == gomail.ErrSMTPMailFrom:
		step = "the sender"
	case known && failure.Reason == gomail.ErrSMTPRcptTo:
		step = "the recipient"
	}
	switch code := failure.ErrorCode(); {
	case code != 0:
		permanent := code >= 500 && code != authRequired
		return &RefusalError{Step: step, Code: code, Status: failure.EnhancedStatusCode(), Permanent: permanent}
	case ctx.Err() != nil:
		return fmt.Errorf("the SMTP server did not answer to %s: %w", step, ctx.Err())
	}
	return fmt.Errorf("the SMTP connection broke at %s", step)
}
