package oidc

import (
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"
	"github.com/zitadel/schema"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/internal/store/appgrants"
)

const (
	requestParam = "request"
	maxLanguages = 5
	// maxMaxAge is longer than any session lasts, and fits a time.Duration.
	maxMaxAge = 1 << 30
)

// maxLengths keep the address of the sign-in page, which holds the request, short enough for proxies.
var maxLengths = []struct {
	name  string
	bytes int
}{{"state", 2048}, {"nonce", 512}, {"login_hint", 320}, {"ui_locales", 256}}

var (
	s256Challenge = regexp.MustCompile(`^[A-Za-z0-9_-]{43}$`)

	decoder = newDecoder()
	encoder = oidc.NewEncoder()

	errUnknownApp  = domain.Errorf(domain.CodeInvalid, "invalid_request: the client_id is missing, or is no app's")
	errBadRedirect = domain.Errorf(domain.CodeInvalid,
		"invalid_request: the redirect_uri is missing, or is not registered for this app")
)

func newDecoder() *schema.Decoder {
	d := schema.NewDecoder()
	d.IgnoreUnknownKeys(true)
	return d
}

// authRequest is an authorization request that has been checked. While the user signs in, it travels sealed.
type authRequest struct {
	appgrants.Binding
	AppID  string            `json:"app"`
	State  string            `json:"state,omitzero"`
	Mode   oidc.ResponseMode `json:"mode,omitzero"`
	Scopes []string          `json:"scopes"`
	// Prompts holds those that have yet to be answered.
	Prompts   []string `json:"prompts,omitempty"`
	LoginHint string   `json:"hint,omitzero"`
	Languages []string `json:"languages,omitempty"`
	// After is the earliest proof that will do, and UserID, unless empty, the only user.
	After  time.Time `json:"after,omitzero"`
	UserID string    `json:"user,omitzero"`
	// Again says that the app asked for a new sign-in, which is passed on to an outside issuer.
	Again bool `json:"again,omitzero"`
	// SignInShown says that the browser was sent to the sign-in page, and Shown which session a prompt named.
	SignInShown bool      `json:"signInShown,omitzero"`
	Shown       string    `json:"shown,omitzero"`
	Expires     time.Time `json:"expires"`
}

func (q authRequest) prompts(prompt string) bool { return slices.Contains(q.Prompts, prompt) }

func (q authRequest) continueAt(v *hosted.Visit) string {
	return continuePath + "?" + requestParam + "=" + hosted.Seal(v.Site, authorizePath, v.Tenant, q)
}

// openRequest checks the app and its address again, as either may have been removed meanwhile.
func (a API) openRequest(v *hosted.Visit) (authRequest, app.App, error) {
	q, ok := hosted.Open[authRequest](v.Site, authorizePath, v.Tenant, v.URL.Query().Get(requestParam))
	if !ok || time.Now().After(q.Expires) {
		return authRequest{}, app.App{}, page.ErrLapsed
	}
	v.Flow.Languages = q.Languages
	asker, err := a.findAsker(v, q)
	return q, asker, err
}

// findAsker's errors are shown to the user, since the request has no address that could be trusted with them.
func (a API) findAsker(v *hosted.Visit, q authRequest) (app.App, error) {
	asker, err := a.Queries.Apps.Find(v.Context(), v.Tenant, q.AppID)
	switch {
	case errors.Is(err, app.ErrNotFound):
		return app.App{}, errUnknownApp
	case err == nil && !asker.AllowsRedirect(q.RedirectURI):
		return app.App{}, errBadRedirect
	}
	return asker, err
}

// readParams returns the query of a GET, or the form of a POST, and has the page follow its ui_locales.
func readParams(v *hosted.Visit) (url.Values, error) {
	form, err := parseForm(v.URL.RawQuery)
	if v.Method == http.MethodPost {
		form, err = readBody(v.Request)
	}
	if languages := strings.Fields(form.Get("ui_locales")); len(languages) > 0 {
		v.Flow.Languages = languages[:min(len(languages), maxLanguages)]
	}
	return form, err
}

// check fills in the rest of a request whose app and address are good. Its *oidc.Error is for the app.
func (a API) check(v *hosted.Visit, q *authRequest, asker app.App, form url.Values) error {
	var sent oidc.AuthRequest
	if decoder.Decode(&sent, form) != nil {
		return oidc.ErrInvalidRequest().WithDescription("max_age must be a number of seconds")
	}
	if err := checkSupported(sent, form); err != nil {
		return err
	}
	if err := checkChallenge(sent, asker); err != nil {
		return err
	}
	q.Nonce, q.CodeChallenge, q.LoginHint = sent.Nonce, sent.CodeChallenge, sent.LoginHint
	q.Prompts, q.Languages = strings.Fields(sent.Prompt.String()), v.Flow.Languages
	q.Expires = time.Now().Add(hosted.FlowLifetime)
	if q.Scopes = keepScopes(scopes, sent.Scopes); len(q.Scopes) == 0 {
		return oidc.ErrInvalidScope().WithDescription("scope must have one of %s", strings.Join(scopes, " "))
	}
	if slices.ContainsFunc(q.Prompts, func(prompt string) bool { return !slices.Contains(prompts, prompt) }) {
		return oidc.ErrInvalidRequest().WithDescription("prompt may have only %s", strings.Join(prompts, " "))
	}
	maxAge, err := op.ValidateAuthReqPrompt(q.Prompts, sent.MaxAge)
	if err != nil {
		return err
	}
	if asker.CanBeImpersonated(q.RedirectURI) {
		q.Prompts = append(q.Prompts, oidc.PromptConsent)
	}
	if q.Prompts = slices.Compact(slices.Sorted(slices.Values(q.Prompts))); maxAge != nil {
		q.After = time.Now().Add(-time.Duration(min(*maxAge, maxMaxAge)) * time.Second)
		q.Again = *maxAge == 0
	}
	if sent.IDTokenHint == "" {
		return nil
	}
	hint, err := a.verifyHint(v.Context(), v.Tenant, sent.IDTokenHint)
	switch {
	case errors.Is(err, errNotOurs):
		return oidc.ErrInvalidRequest().WithDescription("the id_token_hint is no ID token of this issuer")
	case err == nil:
		q.UserID = hint.Subject
	}
	return err
}

func checkSupported(sent oidc.AuthRequest, form url.Values) error {
	for _, limit := range maxLengths {
		if len(form.Get(limit.name)) > limit.bytes {
			return oidc.ErrInvalidRequest().WithDescription("%s must be at most %d bytes", limit.name, limit.bytes)
		}
	}
	switch {
	case form.Has("request"):
		return oidc.ErrRequestNotSupported()
	case form.Has("request_uri"):
		return &oidc.Error{ErrorType: requestURINotSupported}
	case sent.ResponseType == "":
		return oidc.ErrInvalidRequest().WithDescription("response_type is missing")
	case sent.ResponseType != oidc.ResponseTypeCode:
		return &oidc.Error{ErrorType: unsupportedResponseType, Description: "response_type must be code"}
	case sent.ResponseMode != "" && !slices.Contains(responseModes, string(sent.ResponseMode)):
		return oidc.ErrInvalidRequest().WithDescription("response_mode must be query or fragment")
	}
	return nil
}

func checkChallenge(sent oidc.AuthRequest, asker app.App) error {
	switch {
	case sent.CodeChallenge == "" && sent.CodeChallengeMethod == "" && asker.Kind.Confidential():
		return nil
	case sent.CodeChallenge == "":
		return oidc.ErrInvalidRequest().WithDescription("code_challenge is required")
	case sent.CodeChallengeMethod != oidc.CodeChallengeMethodS256:
		return oidc.ErrInvalidRequest().WithDescription("code_challenge_method must be S256")
	case !s256Challenge.MatchString(sent.CodeChallenge):
		return oidc.ErrInvalidRequest().WithDescription("code_challenge must be a SHA-256 hash in unpadded base64url")
	}
	return nil
}
