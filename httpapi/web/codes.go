package web

import (
	"net/http"
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

type codeRequest struct {
	id, purpose, code string
}

func readCodeRequest(r *rest.Request, withCode bool) (codeRequest, error) {
	return input.Read(r.Content, func(f *input.Fields) codeRequest {
		defer f.IgnoreRest()
		c := codeRequest{id: input.Required(f, "id", input.NotBlank), purpose: input.Required(f, "purpose", input.NotBlank)}
		if withCode {
			c.code = input.Required(f, "code", input.NotBlank)
		}
		return c
	})
}

func (a API) createCode(r *rest.Request) (rest.Reply, error) {
	c, err := readCodeRequest(r, false)
	if err != nil {
		return rest.Reply{}, err
	}
	code, err := a.Commands.SignIn.IssueCode(r.Context(), r.Command(), c.id, c.purpose)
	return rest.JSON(http.StatusOK, struct {
		success
		ExpirySeconds int    `json:"expirySeconds"`
		Code          string `json:"code,omitzero"`
	}{success{true}, int(signin.CodeLifetime / time.Second), code}), err
}

func (a API) verifyCode(r *rest.Request) (rest.Reply, error) {
	c, err := readCodeRequest(r, true)
	if err != nil {
		return rest.Reply{}, err
	}
	return rest.JSON(http.StatusOK, success{true}), a.Commands.SignIn.CheckCode(r.Context(), r.Command(), c.id, c.purpose, c.code)
}
