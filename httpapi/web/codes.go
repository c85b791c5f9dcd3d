package web

import (
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

type codeRequest struct {
	id, purpose, code string
}

func readCodeRequest(f *input.Fields) codeRequest {
	defer f.IgnoreRest()
	return readCodeSubject(f)
}

func readCodeAttempt(f *input.Fields) codeRequest {
	defer f.IgnoreRest()
	c := readCodeSubject(f)
	c.code = input.Required(f, "code", input.NotBlank)
	return c
}

func readCodeSubject(f *input.Fields) codeRequest {
	return codeRequest{
		id: input.Required(f, "id", input.NotBlank,
			schema.Doc("Any text for a partner. Users give their own id or email.")),
		purpose: input.Required(f, "purpose", input.NotBlank),
	}
}

type createdCode struct {
	rest.Success
	ExpirySeconds int    `json:"expirySeconds"`
	Code          string `json:"code,omitzero" pattern:"^[0-9]{6}$"`
}

func (a API) createCode(r *rest.Request, c codeRequest) (*rest.Response[createdCode], error) {
	code, err := a.Commands.SignIn.IssueCode(r.Context(), r.Command(), c.id, c.purpose)
	return rest.Respond(createdCode{rest.Succeeded, int(signin.CodeLifetime / time.Second), code}), err
}

func (a API) verifyCode(r *rest.Request, c codeRequest) (*rest.Response[rest.Success], error) {
	return rest.Respond(rest.Succeeded), a.Commands.SignIn.CheckCode(r.Context(), r.Command(), c.id, c.purpose, c.code)
}
