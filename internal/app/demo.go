package app

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/ops/demo"
	"github.com/rollbook/rollbook/ops/demo/webapp"
)

var errDemoMail = errors.New("--demo sends no mail out; drop --smtp-url, or unset ROLLBOOK_SMTP_URL")

// needsDemo reports whether a demo is to be filled. It refuses --demo on real data before any work on that data starts.
func (c Config) needsDemo(ctx context.Context, inst *installation.Installation) (bool, error) {
	if !c.Demo {
		return false, nil
	}
	return demo.Needed(ctx, inst.Log)
}

func (a *app) fillDemo(ctx context.Context, clientSecret string) error {
	a.logger.Info("filling the demo, which takes a few seconds")
	// A signal waits for the end, as half a demo cannot be finished later.
	secrets, err := demo.Fill(context.WithoutCancel(ctx), a.commandsConfig, a.accessLog, clientSecret)
	if err != nil {
		return err
	}
	return a.Dir.WriteDemo(secrets)
}

// openDemoApp registers the demo's app, and starts to serve it.
// The rest of the demo runs without it if it is refused, as it is for a public URL that is plain http beyond loopback.
func (a *app) openDemoApp(ctx context.Context, publicURL url.URL) error {
	registered, err := a.queries.Apps.List(ctx, domain.Admin, tenant.DefaultID)
	if err != nil {
		return err
	}
	id, err := demo.RegisterApp(ctx, a.commands.Apps, registered, publicURL.String())
	switch code := domain.CodeOf(err); {
	case code == domain.CodeInvalid, code == domain.CodeConflict:
		a.logger.Warn("the demo runs without its app, which cannot be registered", "error", err)
		return nil
	case err != nil:
		return err
	}
	a.demoApp.Store(webapp.New(webapp.Config{
		PublicURL: publicURL, Issuer: publicURL.String() + "/oidc/" + tenant.DefaultID, AppID: id,
		Server: a.handler, CookieKey: a.Master.Derive(masterkey.SealDemoCookies),
	}))
	return nil
}

// handlerFor returns the demo's app for its paths, once that is open, and otherwise the API.
func (a *app) handlerFor(r *http.Request) http.Handler {
	if demoApp := a.demoApp.Load(); demoApp != nil && strings.HasPrefix(r.URL.Path+"/", webapp.Path+"/") {
		return demoApp
	}
	return a.handler
}
