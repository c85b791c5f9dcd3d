package account

import (
	"errors"
	"slices"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var factorKinds = map[user.FactorKind]locale.Key{
	user.FactorTOTP: "account.factors.totp", user.FactorPasskey: "account.factors.passkey",
}

func (p pages) factorsSection(offersPasskeys bool) page.Section {
	s := page.Section{ID: "factors", Title: "account.factors.title", Text: text("account.factors.text")}
	if offersPasskeys {
		s.Links = []page.Link{p.link(passkeyPath, "account.factors.add-passkey")}
	}
	s.Links = append(s.Links, p.link(totpPath, "account.factors.add-totp"))
	for _, factor := range p.me.Factors.List {
		item := p.factorItem(factor)
		item.Links = []page.Link{p.link(withParam(removeFactorPath, idParam, factor.ID), "account.factors.remove")}
		s.Items = append(s.Items, item)
	}
	if p.me.Factors.Any() {
		s.Items = append(s.Items, page.Item{
			Label: "account.codes.title", Text: text("account.codes.summary"),
			Links: []page.Link{p.link(recoveryCodesPath, "account.codes.replace")},
		})
	}
	return s
}

func (p pages) factorItem(factor user.Factor) page.Item {
	item := page.Item{
		Label: factorKinds[factor.Kind], Text: text("account.factors.added-on"),
		Values: locale.Values{"time": p.formatTime(factor.AddedAt)},
	}
	if factor.Name != "" {
		item.Details = []string{factor.Name}
	}
	return item
}

// confirmation returns a page that asks before it acts on an item.
func (p pages) confirmation(title, warning, button locale.Key, item page.Item) page.Page {
	form := p.form(button)
	form.Style = page.Danger
	shown := p.formPage(title, form, warning)
	shown.Items = []page.Item{item}
	return shown
}

// showAfterProof asks for the proof that a form will need before the user fills it in.
func (a API) showAfterProof(v visit, form page.Page) (rest.Reply, error) {
	if _, err := a.Commands.SignIn.RequireRecentProof(v.Context(), v.Command(), ""); err != nil {
		return rest.Reply{}, err
	}
	return v.Show(form)
}

func (p pages) removeFactorForm(factor user.Factor) page.Page {
	return p.confirmation("account.factors.remove-title", "account.factors.remove-text", "account.factors.remove",
		p.factorItem(factor))
}

// namedFactor returns the factor that the query names, if the user still has it.
func (v visit) namedFactor() (user.Factor, bool) {
	id := v.URL.Query().Get(idParam)
	i := slices.IndexFunc(v.me.Factors.List, func(f user.Factor) bool { return f.ID == id })
	if i < 0 {
		return user.Factor{}, false
	}
	return v.me.Factors.List[i], true
}

func (a API) showRemoveFactor(v visit) (rest.Reply, error) {
	factor, found := v.namedFactor()
	if !found {
		return v.redirect(overviewPath)
	}
	return a.showAfterProof(v, v.removeFactorForm(factor))
}

func (a API) removeFactor(v visit) (rest.Reply, error) {
	factor, _ := v.namedFactor()
	_, err := a.Commands.SignIn.RemoveFactor(v.Context(), v.Command(), factor.ID)
	if errors.Is(err, user.ErrFactorNotFound) {
		return v.redirect(overviewPath)
	}
	return v.conclude(v.removeFactorForm(factor), err, factorRemoved)
}

func (p pages) recoveryCodesForm() page.Page {
	return p.formPage("account.codes.title", p.form("account.codes.replace"), "account.codes.replace-text")
}

// recoveryCodesPage is the reply to a form, and no page of its own, as only the codes' hashes are stored.
func (p pages) recoveryCodesPage(codes []string) page.Page {
	onward := p.link(overviewPath, "account.codes.kept")
	onward.Button = true
	return page.Page{Title: "account.codes.title", Text: text("account.codes.keep"), Codes: codes, Links: []page.Link{onward}}
}

func (a API) showRecoveryCodes(v visit) (rest.Reply, error) {
	if !v.me.Factors.Any() {
		return v.redirect(overviewPath)
	}
	return a.showAfterProof(v, v.recoveryCodesForm())
}

func (a API) replaceRecoveryCodes(v visit) (rest.Reply, error) {
	codes, _, err := a.Commands.SignIn.ReplaceRecoveryCodes(v.Context(), v.Command())
	if err != nil {
		return v.refuse(v.recoveryCodesForm(), err)
	}
	return v.Show(v.recoveryCodesPage(codes))
}
