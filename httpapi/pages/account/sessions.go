package account

import (
	"errors"
	"strings"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/sessions"
)

// signIn is a live session, with the names of the apps that it is signed in to.
type signIn struct {
	sessions.Session
	apps    []string
	current bool
}

// signIns lists the browser's own session first.
func (a API) signIns(v visit) ([]signIn, error) {
	live, err := a.Queries.Sessions.List(v.Context(), v.Caller, v.Tenant, v.me.ID, false)
	if err != nil {
		return nil, err
	}
	apps, err := a.Queries.Apps.NamesBySession(v.Context(), v.Caller, v.Tenant, v.me.ID)
	var own, others []signIn
	for _, s := range live {
		if s.ID == v.Me.SessionID {
			own = append(own, signIn{Session: s, apps: apps[s.ID], current: true})
		} else {
			others = append(others, signIn{Session: s, apps: apps[s.ID]})
		}
	}
	return append(own, others...), err
}

func (p pages) sessionsSection(all []signIn) page.Section {
	section := page.Section{ID: "sessions", Title: "account.sessions.title"}
	for _, s := range all {
		section.Items = append(section.Items, p.sessionItem(s))
	}
	if len(all) > 1 {
		section.Forms = []page.Form{p.button(endOthersPath, "account.sessions.end-others", page.Secondary)}
	}
	return section
}

func (p pages) sessionItem(s signIn) page.Item {
	item := page.Item{
		Name: s.Device.Name(), Text: text("account.sessions.since"), Values: locale.Values{"time": p.formatTime(s.StartedAt)},
	}
	if len(s.apps) > 0 {
		item.Details = []string{strings.Join(s.apps, ", ")}
	}
	if s.Device.Address != "" {
		item.Text, item.Values["address"] = append(item.Text, "account.sessions.address"), s.Device.Address
	}
	if item.Name == "" {
		item.Label = "account.sessions.unknown-device"
	}
	end := p.button(endSessionPath, "account.sessions.end", page.Secondary)
	end.Hidden["session"] = s.ID
	if s.current {
		item.Text = append(text("account.sessions.current"), item.Text...)
		end = p.button(signOutPath, "account.sign-out", page.Secondary)
	}
	item.Forms = []page.Form{end}
	return item
}

func (a API) endSession(v visit) (rest.Reply, error) {
	_, err := a.Commands.SignIn.EndSession(v.Context(), v.Command(), v.me.ID, v.Sent.Get("session"))
	if errors.Is(err, session.ErrNotFound) {
		return v.redirect(overviewPath)
	}
	if err != nil {
		return rest.Reply{}, err
	}
	return v.done(sessionEnded)
}

// endOtherSessions asks again until none is left, as the list holds only the latest.
func (a API) endOtherSessions(v visit) (rest.Reply, error) {
	for more := true; more; {
		live, err := a.Queries.Sessions.List(v.Context(), v.Caller, v.Tenant, v.me.ID, false)
		if err != nil {
			return rest.Reply{}, err
		}
		more = false
		for _, s := range live {
			if s.ID == v.Me.SessionID {
				continue
			}
			if _, err := a.Commands.SignIn.EndSession(v.Context(), v.Command().Step(), v.me.ID, s.ID); err != nil {
				return rest.Reply{}, err
			}
			more = true
		}
	}
	return v.done(othersEnded)
}

func signOut(v *hosted.Visit) (rest.Reply, error) {
	return v.SignOut(rest.Redirect(v.Path(hosted.SignInPath)))
}
