package partner

import (
	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

func readNameReview(f *input.Fields) account.ReviewPatch {
	f.Describe(schema.MergePatch)
	f.Require("verified")
	verdict := account.Unverified
	if input.Bool(f, "verified").Value() {
		verdict = account.Verified
	}
	return account.ReviewPatch{Verdict: verdict, Source: input.Text(f, "verifiedSource", account.ParseLine, schema.Line)}
}

func (a API) reviewName(r *rest.Request, patch account.ReviewPatch) (*rest.Response[views.Name], error) {
	names := accounts.Entries[account.Name]{Service: a.Commands.Accounts}
	result, err := names.Review(r.Context(), r.Command(), r.Var("accountId"), r.Var("nameId"), patch)
	return rest.Respond(views.NewName(result.Entry)).WithPosition(result.Receipt), err
}

func readIdentificationReview(f *input.Fields) account.ReviewPatch {
	f.Describe(schema.MergePatch)
	return account.ReviewPatch{
		Verdict:   input.Required(f, "status", account.ParseVerdict),
		Source:    input.Text(f, "verifyProvider", account.ParseLine, schema.Line),
		Reference: input.Text(f, "verifyReference", account.ParseLine, schema.Line),
	}
}

func (a API) reviewIdentification(
	r *rest.Request, patch account.ReviewPatch,
) (*rest.Response[views.Identification], error) {
	identifications := accounts.Entries[account.Identification]{Service: a.Commands.Accounts}
	result, err := identifications.Review(r.Context(), r.Command(), r.Var("accountId"), r.Var("identificationId"), patch)
	return rest.Respond(views.NewIdentification(result.Entry)).WithPosition(result.Receipt), err
}
