package smtptest

import (
	"io"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// session is one connection. Its refusals quote what they refuse, as those of real servers do.
type session struct {
	server   *Server
	conn     *smtp.Conn
	signedIn bool
	from     string
	to       []string
}

func refusal(code int, words string) error {
	return &smtp.SMTPError{Code: code, EnhancedCode: smtp.EnhancedCode{code / 100, 1, 1}, Message: words}
}

func (s *session) AuthMechanisms() []string {
	if s.server.options.Tokens != nil {
		return []string{sasl.Plain, xoauth2}
	}
	return []string{sasl.Plain}
}

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	if tokens := s.server.options.Tokens; tokens != nil && mechanism == xoauth2 {
		return tokenAuth{s}, nil
	} else if tokens != nil {
		return nil, refusal(535, "passwords are turned off")
	}
	return sasl.NewPlainServer(func(_, user, password string) error {
		if s.signedIn = user == s.server.options.User && password == s.server.options.Password; !s.signedIn {
			return refusal(535, "no account "+user+" with the password "+password)
		}
		return nil
	}), nil
}

func (s *session) Mail(from string, _ *smtp.MailOptions) error {
	switch _, secure := s.conn.TLSConnectionState(); {
	case !secure && s.server.options.Security != Plain:
		return refusal(530, "STARTTLS first")
	case !s.signedIn && s.server.options.User != "":
		return refusal(530, "sign in first")
	}
	s.from = from
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	var now inbox
	s.server.update(to, func(in *inbox) {
		in.attempts++
		now = *in
	})
	if now.stall != nil {
		select {
		case <-now.stall:
		case <-s.server.t.Context().Done():
			return refusal(421, "shutting down")
		}
	}
	if now.refusal != 0 {
		return refusal(now.refusal, "<"+to+">: recipient refused")
	}
	s.to = append(s.to, to)
	return nil
}

func (s *session) Data(r io.Reader) error {
	raw, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	m, err := parse(raw)
	if err != nil {
		s.server.t.Errorf("smtptest: a message is malformed: %v\n%s", err, raw)
		return refusal(554, "malformed")
	}
	m.Sender = s.from
	for _, to := range s.to {
		s.server.update(to, func(in *inbox) { in.messages = append(in.messages, m) })
	}
	return nil
}

func (s *session) Reset() { s.from, s.to = "", nil }

func (*session) Logout() error { return nil }
