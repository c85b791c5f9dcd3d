package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) reviewName(r *rest.Request) (rest.Reply, error) {
	return review(a, r, r.Var("nameId"), views.NewName, func(f *input.Fields) account.ReviewPatch {
		f.Require("verified")
		verdict := account.Unverified
		if input.Bool(f, "verified").Value() {
			verdict = account.Verified
		}
		return account.ReviewPatch{Verdict: verdict, Source: input.Text(f, "verifiedSource", account.ParseLine)}
	})
}

func (a API) reviewIdentification(r *rest.Request) (rest.Reply, error) {
	return review(a, r, r.Var("identificationId"), views.NewIdentification, func(f *input.Fields) account.ReviewPatch {
		return account.ReviewPatch{
			Verdict:   input.Required(f, "status", account.ParseVerdict),
			Source:    input.Text(f, "verifyProvider", account.ParseLine),
			Reference: input.Text(f, "verifyReference", account.ParseLine),
		}
	})
}

func review[T account.Item[T], D any](
	a API, r *rest.Request, id string, show func(account.Entry[T]) D, read func(*input.Fields) account.ReviewPatch,
) (rest.Reply, error) {
	verdict, err := input.Read(r.Content, read)
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := accounts.Entries[T]{Service: a.Commands.Accounts}.Review(r.Context(), r.Command(), r.Var("accountId"), id, verdict)
	return rest.JSON(http.StatusOK, show(result.Entry)).Wrote(result.Receipt), err
}
