package console

import (
	"cmp"
	"net/url"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readmodel/views"
)

const operatorsPath = Prefix + "/operators"

// EntranceRoute is the hosted page that takes an operator through the sign-in, and then into the console.
func EntranceRoute(site *hosted.Site, auth *authn.Authenticator) rest.Route {
	return site.Get(hosted.ConsolePath, func(v *hosted.Visit) (rest.Reply, error) {
		if v.Tenant != domain.OperatorsTenant {
			return rest.Reply{}, rest.ErrNoRoute
		}
		next := ownPage(v.Request, v.URL.Query().Get("next"))
		if v.Me == nil {
			v.Flow.Continue = hosted.ConsolePath + "?next=" + url.QueryEscape(next)
			return rest.Redirect(v.Href(hosted.SignInPath)), nil
		}
		cookie, err := auth.SignOperatorInToConsole(v.Request, v.Me)
		if err != nil {
			return rest.Reply{}, err
		}
		return rest.Redirect(cmp.Or(next, v.BasePath+Prefix)).With("Set-Cookie", cookie), nil
	})
}

// signInAsOperator leads to the entrance, and notes the page that the sign-in form stood in for.
func signInAsOperator(r *rest.Request) (rest.Reply, error) {
	next := ownPage(r, cmp.Or(r.URL.Query().Get("next"), r.Referer()))
	return rest.Redirect(operatorPage(r, hosted.ConsolePath) + "?next=" + url.QueryEscape(next)), nil
}

func operatorPage(r *rest.Request, path string) string {
	return r.BasePath + hosted.Prefix + domain.OperatorsTenant + path
}

func (a API) listOperators(r *rest.Request) (rest.Reply, error) {
	operators, err := a.Queries.Operators.List(r.Context(), r.Caller)
	return render(r, "operators", top("Operators"), operators), err
}

func (a API) showOperatorHistory(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) history.TimelineQuery {
		return history.TimelineQuery{ID: r.Var("operatorId"), After: readPosition(q), Limit: pageLength, Backwards: true}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	found, err := a.Queries.Access.OperatorHistory(r.Context(), r.Caller, query)
	if err != nil {
		return rest.Reply{}, err
	}
	d, err := a.lookUp(r, append(idsIn(found.Events, nil), query.ID)...)
	v := timelinePage{Entries: views.Each(found.Events, d.entry), Pager: historyPager(r, found.Next)}
	h := top("Operators").below(r.BasePath+operatorsPath, d.Party(names.Operator, query.ID).Label())
	return render(r, "operator_history", h, v), err
}

func accessFields() []field {
	return []field{
		{
			Name: "role", Label: "Role", Kind: asChoice, Options: options(domain.OperatorRoles...), Required: true,
			Hint: "A viewer reads users. An auditor also reads history. Support also changes users. An admin also configures.",
		},
		{
			Name: "clients", Label: "Tenants", Kind: asLines,
			Hint: "Client IDs, one to a line. Leave it empty for all tenants; such an admin also runs the server.",
		},
	}
}

func (a API) addOperator(r *rest.Request) (dialog, error) {
	list := r.BasePath + operatorsPath
	who := []field{{Name: "email", Label: "Email", Required: true}, {Name: "name", Label: "Name"}}
	return dialog{
		head: top("Operators").below(list, "New operator"), Button: "Add operator", Back: list,
		Intro:    "They are mailed a link to choose a password, and set up a second factor at their first sign-in.",
		Sections: fields(append(who, accessFields()...)...),
		save: func(body []byte) (rest.Reply, error) {
			n, err := input.Read(body, input.NewOperator)
			if err == nil {
				_, err = a.Commands.Operators.Add(r.Context(), r.Command(), n)
			}
			return done(list, "operator-added", err)
		},
	}, nil
}

// operatorDialog starts a dialog about the operator in the path.
func (a API) operatorDialog(r *rest.Request, title, button string) (dialog, views.Operator, error) {
	o, err := a.Queries.Operators.Get(r.Context(), r.Caller, r.Var("operatorId"))
	list := r.BasePath + operatorsPath
	return dialog{head: top("Operators").below(list, title), Button: button, Back: list}, o, err
}

func (a API) editOperator(r *rest.Request) (dialog, error) {
	d, o, err := a.operatorDialog(r, "Change access", "Save")
	d.Intro = "The change holds from the next page that " + o.Email + " opens."
	d.Sections = fields(accessFields()...)
	d.stored = operator.Patch{Role: domain.Set(o.Role), Tenants: domain.Set(o.Clients)}.Attributes()
	d.save = func(body []byte) (rest.Reply, error) {
		patch, err := input.Read(body, input.OperatorPatch)
		if err == nil {
			_, err = a.Commands.Operators.Change(r.Context(), r.Command(), o.ID, patch)
		}
		return done(d.Back, "saved", err)
	}
	return d, err
}

func (a API) resetOperatorFactors(r *rest.Request) (dialog, error) {
	d, o, err := a.operatorDialog(r, "Reset second factors?", "Reset factors")
	d.Danger = true
	d.Intro = o.Email + " will be signed out, and set up a new factor at their next sign-in. " +
		"Whoever has their password or their mailbox can do that, so first make sure who is asking."
	d.save = func([]byte) (rest.Reply, error) {
		_, err := a.Commands.Operators.ResetFactors(r.Context(), r.Command(), o.ID)
		return done(d.Back, "factors-reset", err)
	}
	return d, err
}

func (a API) removeOperator(r *rest.Request) (dialog, error) {
	d, o, err := a.operatorDialog(r, "Remove this operator?", "Remove operator")
	d.Danger = true
	d.Intro = o.Email + " will be signed out at once. History names them for as long as the access log is kept. " +
		"Keys that they created go on working."
	d.save = func([]byte) (rest.Reply, error) {
		_, err := a.Commands.Operators.Remove(r.Context(), r.Command(), o.ID)
		return done(d.Back, "operator-removed", err)
	}
	return d, err
}
