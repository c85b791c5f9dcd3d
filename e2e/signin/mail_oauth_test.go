package signin

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

func TestMailLeavesWithAnAccessToken(t *testing.T) {
	t.Parallel()
	tokens := smtptest.StartTokenServer(t, time.Hour)
	smtp := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS, User: "post@example.com", Tokens: tokens})
	site := rig.New(t, 1, "--smtp-url", smtp.URL(), "--smtp-ca-file", smtp.CAFile(), "--mail-from", "post@example.com",
		"--smtp-oauth-token-url", tokens.URL, "--smtp-oauth-scope", smtptest.Scope,
		"--smtp-oauth-client-id", smtptest.ClientID, "--smtp-oauth-client-secret", smtptest.ClientSecret)
	tn := kit.NewTenant(t, site)
	for _, to := range []string{"ada@example.com", "grace@example.com"} {
		tn.EnqueueMail(site.Mailer(t, mail.ViaSMTP), mail.VerifyEmail, to, "")
		kit.Same(t, "the sender", "post@example.com", smtp.Next(t, to).Sender)
		tokens.Revoke()
	}
	site.Instance(0).Stop()
	kit.Mentions(t, site.Instance(0).Log(), "and XOAUTH2", "refused the user and access token with 535")
	kit.Same(t, "places that hold the client secret", nil, kit.Traces(t, site, "s3cret"))

	kit.Mentions(t, rig.NewInstance(t, "--smtp-oauth-client-id", smtptest.ClientID).Refusal(), "need --smtp-url")
}
