package console

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/groups"
	"github.com/rollbook/rollbook/readapi/sessions"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

type userPage struct {
	Subject     subject
	Person      users.Person
	Attributes  []attribute
	Memberships []membershipRow
	Groups      []groups.Group
	Held        bool
	Access      []accessRow
}

type membershipRow struct {
	Account party
	Role    domain.Role
	// Via is nil for the user's own grant.
	Via *party
}

func (a API) showUser(r *rest.Request) (rest.Reply, error) {
	p, s, h, err := a.existingUser(r)
	if err != nil {
		return rest.Reply{}, err
	}
	v := userPage{Subject: s, Person: p, Attributes: attributesOf(p.Attributes)}
	if v.Groups, err = a.Queries.Groups.Of(r.Context(), r.Tenant, p.User); err != nil {
		return rest.Reply{}, err
	}
	kept, err := a.retention(r, p.ID)
	if err != nil {
		return rest.Reply{}, err
	}
	v.Held = kept.Held
	if v.Access, err = a.recentAccess(r, p.ID); err != nil {
		return rest.Reply{}, err
	}
	v.Memberships, err = a.memberships(r, p.ID)
	return render(r, "user", h, v), err
}

func (a API) memberships(r *rest.Request, userID string) ([]membershipRow, error) {
	found, err := a.Queries.Accounts.ListMemberships(r.Context(), r.Caller, r.Tenant, userID)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, m := range found {
		ids = append(ids, m.Account, m.Via)
	}
	d, err := a.lookUp(r, ids...)
	return views.Each(found, func(m accounts.Membership) membershipRow {
		row := membershipRow{Account: d.party(m.Account, true), Role: m.Role}
		if m.Via != "" {
			row.Via = new(d.party(m.Via, true))
		}
		return row
	}), err
}

type sessionsPage struct {
	Subject  subject
	Sessions []sessionRow
	Devices  []deviceRow
}

type sessionRow struct {
	sessions.Session
	// State is active, ended or expired.
	State string
}

// deviceRow leaves out the push token, which is a secret.
type deviceRow struct {
	ID       string
	Type     device.Type
	GetsPush bool
	SignedIn time.Time
}

func (a API) listSessions(r *rest.Request) (rest.Reply, error) {
	p, s, h, err := a.existingUser(r)
	if err != nil {
		return rest.Reply{}, err
	}
	sessions, err := a.Queries.Sessions.List(r.Context(), r.Caller, r.Tenant, p.ID, true)
	if err != nil {
		return rest.Reply{}, err
	}
	attached, err := a.Queries.Sessions.AttachedDevices(r.Context(), r.Tenant, p.ID, p.User)
	v, started := sessionsPage{Subject: s}, map[string]time.Time{}
	for _, found := range sessions {
		row := sessionRow{found, "active"}
		if started[found.ID] = found.StartedAt; found.EndedAt != nil {
			row.State = "ended"
		} else if found.ExpiresAt.Before(time.Now()) {
			row.State = "expired"
		}
		v.Sessions = append(v.Sessions, row)
	}
	for _, d := range attached {
		v.Devices = append(v.Devices, deviceRow{
			ID:       d.ID,
			Type:     d.Type,
			GetsPush: d.PushEnabled && d.PushToken != "",
			SignedIn: started[d.SessionID],
		})
	}
	return render(r, "sessions", h, v), err
}
