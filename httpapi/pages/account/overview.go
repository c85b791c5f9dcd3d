package account

import (
	"slices"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
)

// What the overview can say after a form.
const (
	saved           locale.Key = "account.saved"
	emailChanged    locale.Key = "account.email.changed"
	passwordChanged locale.Key = "account.password.changed"
	linkSent        locale.Key = "account.password.sent"
	factorAdded     locale.Key = "account.factors.added"
	factorRemoved   locale.Key = "account.factors.removed"
	sessionEnded    locale.Key = "account.sessions.ended"
	othersEnded     locale.Key = "account.sessions.others-ended"
	left            locale.Key = "account.organisations.left"
	otherUser       locale.Key = "account.other-user"
	enrolmentLapsed locale.Key = "account.factors.expired"
)

var (
	notices = []locale.Key{
		saved, emailChanged, passwordChanged, linkSent, factorAdded, factorRemoved, sessionEnded, othersEnded, left,
	}
	alerts = []locale.Key{otherUser, enrolmentLapsed}
)

// overview is what the first page shows besides the user.
type overview struct {
	access         signin.OwnAccess
	sessions       []signIn
	organisations  []accounts.Membership
	notice         locale.Key
	offersPasskeys bool
}

func (a API) showOverview(v visit) (_ rest.Reply, err error) {
	o := overview{notice: locale.Key(v.URL.Query().Get(noticeParam)), offersPasskeys: v.OffersPasskeys()}
	if o.access, err = a.Commands.SignIn.DescribeOwnAccess(v.Context(), v.Command()); err != nil {
		return rest.Reply{}, err
	}
	if o.sessions, err = a.signIns(v); err != nil {
		return rest.Reply{}, err
	}
	if o.organisations, err = a.organisations(v); err != nil {
		return rest.Reply{}, err
	}
	return v.Show(v.overviewPage(o))
}

func (p pages) overviewPage(o overview) page.Page {
	shown := page.Page{Title: "account.title", Wide: true, Sections: []page.Section{p.profileSection(o.access)}}
	if !p.needsIssuer() {
		shown.Sections = append(shown.Sections, p.passwordSection(o.access))
	}
	shown.Sections = append(shown.Sections,
		p.factorsSection(o.offersPasskeys),
		p.organisationsSection(o.organisations),
		p.sessionsSection(o.sessions),
		p.dataSection(o.access))
	switch {
	case slices.Contains(notices, o.notice):
		shown.Notice = o.notice
	case slices.Contains(alerts, o.notice):
		shown.Alert = o.notice
	}
	return shown
}
