package oidc

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"net/url"
	"strings"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const (
	formType = "application/x-www-form-urlencoded"
	// maxFormBytes leaves room for an ID token with many groups.
	maxFormBytes = 64 << 10
)

// server answers what apps send directly. The library reads each request, and calls its method.
type server struct {
	op.UnimplementedServer
	API
}

// call is one request on its way through the library.
type call struct {
	*rest.Request
	// failure is an error that is not the protocol's. The library would show its text to the client.
	failure error
}

type callKey struct{}

func callOf(ctx context.Context) *call { return ctx.Value(callKey{}).(*call) }

// result hands a method's result back to the library.
func (c *call) result(data any, err error) (*op.Response, error) {
	if err != nil {
		return nil, c.refusal(err)
	}
	return op.NewResponse(data), nil
}

func (c *call) refusal(err error) error {
	if _, ofProtocol := errors.AsType[*oidc.Error](err); !ofProtocol {
		c.failure = err
	}
	return err
}

// backChannel returns a function that gives the handler of each of the library's endpoints.
func (a API) backChannel() func(path string) rest.Handler {
	library := op.RegisterServer(server{API: a}, op.Endpoints{
		Token: op.NewEndpoint(tokenPath), Userinfo: op.NewEndpoint(userinfoPath), JwksURI: op.NewEndpoint(keysPath),
		Introspection: op.NewEndpoint(introspectPath), Revocation: op.NewEndpoint(revokePath),
	}, op.WithServerCORSOptions(nil))
	return func(path string) rest.Handler {
		return rest.HandleRaw(func(r *rest.Request) (rest.Reply, error) { return serveBy(library, path, r) })
	}
}

// serveBy keeps the query from the library, which would take secrets from it.
func serveBy(library http.Handler, path string, r *rest.Request) (rest.Reply, error) {
	form, err := readBody(r)
	if err != nil {
		return rest.Reply{}, err
	}
	_, _, hasBasic := r.BasicAuth()
	if needsApp := r.Method == http.MethodPost && path != userinfoPath; needsApp && !hasBasic && !form.Has("client_id") {
		return protocolError(errBadClient), nil
	}
	c := &call{Request: r}
	inner := r.WithContext(context.WithValue(r.Context(), callKey{}, c))
	inner.URL, inner.Form, inner.PostForm = &url.URL{Path: path}, form, form
	answer := recorder{header: http.Header{}}
	library.ServeHTTP(&answer, inner)
	switch {
	case c.failure != nil:
		return rest.Reply{}, c.failure
	case answer.status == http.StatusOK:
		return rest.Reply{Status: answer.status, Body: answer.Bytes()}.With("Pragma", "no-cache"), nil
	case answer.status == http.StatusUnauthorized: // No token came, which is no error of a token (RFC 6750, 3.1).
		return rest.Reply{Status: answer.status, Body: answer.Bytes()}.With("WWW-Authenticate", "Bearer"), nil
	}
	refusal := new(oidc.Error)
	err = json.Unmarshal(answer.Bytes(), refusal)
	return protocolError(refusal), err
}

// readBody returns the form in the body, which may be empty.
func readBody(r *rest.Request) (url.Values, error) {
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); len(r.Content) > 0 && mediaType != formType {
		return nil, domain.Errorf(domain.CodeInvalid, "the body must be %s", formType)
	}
	return parseForm(string(r.Content))
}

// parseForm refuses a parameter that is repeated, and drops one that is empty (RFC 6749, 3.1).
func parseForm(encoded string) (url.Values, error) {
	if len(encoded) > maxFormBytes {
		return nil, domain.Errorf(domain.CodeInvalid, "the parameters must be at most 64 KiB")
	}
	form, err := url.ParseQuery(encoded)
	if err != nil {
		return nil, domain.Errorf(domain.CodeInvalid, "the parameters are not URL-encoded")
	}
	for name, values := range form {
		switch name := url.QueryEscape(name); {
		case len(values) > 1 && name != "resource": // RFC 8707 repeats that one. It is ignored.
			return nil, domain.Errorf(domain.CodeInvalid, "the parameter %.40s is repeated", name)
		case domain.CheckText(values[0]) != nil:
			return nil, domain.Errorf(domain.CodeInvalid, "the parameter %.40s is not text", name)
		}
		if strings.TrimSpace(values[0]) == "" {
			delete(form, name)
		}
	}
	return form, nil
}

// recorder holds the library's answer, which is sent as any other reply.
type recorder struct {
	bytes.Buffer
	header http.Header
	status int
}

func (r *recorder) Header() http.Header    { return r.header }
func (r *recorder) WriteHeader(status int) { r.status = status }
