package account

import (
	"context"
	"errors"
	"io"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/takeout"
)

func (p pages) dataSection(access signin.OwnAccess) page.Section {
	s := page.Section{ID: "data", Title: "account.data.title", Links: []page.Link{p.link(dataPath, "account.data.download")}}
	if access.SelfService {
		s.Links = append(s.Links, p.link(deletePath, "account.delete.title"))
	} else {
		s.Text = text("account.no-self-service")
	}
	return s
}

func (a API) downloadData(v visit) (rest.Reply, error) {
	return rest.Attachment(takeout.FileName, takeout.MediaType, func(ctx context.Context, to io.Writer) error {
		return a.Queries.Takeout.Write(ctx, v.Caller, v.Tenant, v.me.ID, to)
	}).Holding(takeout.MemoryBytes), nil
}

func (p pages) deleteForm() page.Page {
	sure := page.Field{Name: "sure", Type: "checkbox", Label: "account.delete.sure"}
	form := p.form("account.delete.button", p.loginField(), sure)
	form.Style = page.Danger
	return p.formPage("account.delete.title", form, "account.delete.text")
}

func (p pages) lastOwnerPage(owned []accounts.Membership) page.Page {
	shown := p.formPage("account.delete.title", nil)
	shown.Status, shown.Alert = http.StatusConflict, "account.delete.last-owner"
	for _, m := range owned {
		shown.Items = append(shown.Items, organisationItem(m))
	}
	return shown
}

func (a API) showDelete(v visit) (rest.Reply, error) {
	if err := a.Commands.SignIn.AuthorizeSelfService(v.Context(), v.Command(), ""); err != nil {
		return v.refuse(v.deleteForm(), err)
	}
	return v.Show(v.deleteForm())
}

func (a API) delete(v visit) (rest.Reply, error) {
	if !v.Sent.Has("sure") {
		return v.Show(v.deleteForm().Refusing("sure", "account.delete.unsure"))
	}
	_, err := a.Commands.Users.DeleteSelf(v.Context(), v.Command(), "")
	if refusal, ok := errors.AsType[*domain.Error](err); ok && len(refusal.Organisations) > 0 {
		return a.showLastOwner(v, refusal.Organisations)
	}
	if err != nil {
		return v.refuse(v.deleteForm(), err)
	}
	after := hosted.Flow{Tenant: v.Tenant, Continue: overviewPath, Languages: v.me.Languages()}
	return v.SignOut(rest.Redirect(v.Site.URL(deletedPath, after)))
}

func (a API) showLastOwner(v visit, ids []string) (rest.Reply, error) {
	all, err := a.organisations(v)
	if err != nil {
		return rest.Reply{}, err
	}
	owned := slices.DeleteFunc(all, func(m accounts.Membership) bool { return !slices.Contains(ids, m.Account) })
	return v.Show(v.lastOwnerPage(owned))
}

func deletedPage() page.Page {
	return page.Page{Title: "account.deleted.title", Text: text("account.deleted.text")}
}

func showDeleted(v *hosted.Visit) (rest.Reply, error) {
	if v.Me != nil {
		return rest.Redirect(v.Path(overviewPath)), nil
	}
	return v.Show(deletedPage())
}
