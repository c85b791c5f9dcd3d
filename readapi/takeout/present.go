package takeout

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/groups"
	"github.com/rollbook/rollbook/readapi/sessions"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (t takeout) addProfile(context.Context) error {
	type identity struct {
		Issuer  string `json:"issuer"`
		Subject string `json:"subject"`
	}
	p := t.person
	err := addJSON(t, "profile.json", struct {
		views.User
		user.About
		Username   user.Username `json:"username,omitzero"`
		Athlete    user.Athlete  `json:"athlete,omitzero"`
		Onboarded  bool          `json:"onboardingCompleted"`
		Identities []identity    `json:"identities"`
		Factors    []user.Factor `json:"factors,omitempty"`
	}{
		views.NewUser(p.ID, p.User), p.About, p.Username, p.Athlete, p.Onboarded,
		views.Each(p.Identities, func(i user.Identity) identity { return identity{i.Issuer, i.Subject} }),
		p.Factors.List,
	})
	if err != nil {
		return err
	}
	return addJSON(t, "preferences.json", p.Preferences.InEffect())
}

func (t takeout) addAccount(ctx context.Context) error {
	own, err := t.queries.Accounts.Get(ctx, domain.System, t.tenant, t.person.ID, domain.RoleOwner)
	if err != nil {
		return err
	}
	grants, err := t.queries.Accounts.ListAccess(ctx, domain.System, t.tenant, own.ID)
	if err != nil {
		return err
	}
	keys, err := t.queries.Accounts.ListKeys(ctx, domain.System, t.tenant, own.ID)
	if err != nil {
		return err
	}
	if !t.withFlags {
		own.Standing.Flags = nil
	}
	type key struct {
		ID        string     `json:"id"`
		Label     string     `json:"label,omitzero"`
		CreatedAt views.Time `json:"createdAt"`
	}
	return addJSON(t, "account.json", struct {
		views.Account
		Flags           []string               `json:"flags,omitempty"`
		Names           []views.Name           `json:"names"`
		Identifications []views.Identification `json:"identifications"`
		Locations       []views.Location       `json:"locations"`
		Access          []views.Grant          `json:"access"`
		Keys            []key                  `json:"keys"`
	}{
		own.Document(), own.Standing.Flags,
		views.Each(own.Names, views.NewName), views.Each(own.Identifications, views.NewIdentification),
		views.Each(own.Locations, views.NewLocation), views.NewGrants(own.ID, grants),
		views.Each(keys, func(k accounts.Key) key { return key{k.ID, k.Label, views.Time{Time: k.CreatedAt}} }),
	})
}

func (t takeout) addMemberships(ctx context.Context) error {
	found, err := t.queries.Accounts.ListMemberships(ctx, domain.System, t.tenant, t.person.ID)
	if err != nil {
		return err
	}
	type membership struct {
		Account   string       `json:"accountId"`
		Type      account.Type `json:"type"`
		Role      domain.Role  `json:"role"`
		Via       string       `json:"via,omitzero"`
		GrantedAt views.Time   `json:"grantedAt"`
	}
	return addJSON(t, "memberships.json", views.Each(found, func(m accounts.Membership) membership {
		return membership{m.Account, m.Type, m.Role, m.Via, views.Time{Time: m.GrantedAt}}
	}))
}

func (t takeout) addGroups(ctx context.Context) error {
	found, err := t.queries.Groups.Of(ctx, t.tenant, t.person.User)
	if err != nil {
		return err
	}
	type membership struct {
		ID   string `json:"id"`
		Kind string `json:"kind"`
		Name string `json:"name,omitzero"`
	}
	return addJSON(t, "groups.json", views.Each(found, func(g groups.Group) membership {
		return membership{g.ID, string(g.Kind), g.Details.Name}
	}))
}

func (t takeout) addSessions(ctx context.Context) error {
	found, err := t.queries.Sessions.List(ctx, domain.System, t.tenant, t.person.ID, true)
	if err != nil {
		return err
	}
	type signIn struct {
		ID        string           `json:"id"`
		Kind      session.Kind     `json:"kind"`
		AuthType  session.AuthType `json:"authType"`
		Device    session.Device   `json:"device"`
		CreatedAt views.Time       `json:"createdAt"`
		ExpiresAt views.Time       `json:"expiresAt"`
		EndedAt   views.Time       `json:"endedAt,omitzero"`
	}
	return addJSON(t, "sessions.json", views.Each(found, func(s sessions.Session) signIn {
		shown := signIn{
			ID: s.ID, Kind: s.Kind, AuthType: s.AuthType, Device: s.Device,
			CreatedAt: views.Time{Time: s.StartedAt}, ExpiresAt: views.Time{Time: s.ExpiresAt},
		}
		if s.EndedAt != nil {
			shown.EndedAt.Time = *s.EndedAt
		}
		return shown
	}))
}

func (t takeout) addDevices(ctx context.Context) error {
	found, err := t.queries.Sessions.AttachedDevices(ctx, t.tenant, t.person.ID, t.person.User)
	if err != nil {
		return err
	}
	type phone struct {
		ID          string      `json:"id"`
		Type        device.Type `json:"type"`
		PushEnabled bool        `json:"pushEnabled"`
		SessionID   string      `json:"sessionId"`
	}
	return addJSON(t, "devices.json", views.Each(found, func(d device.Attached) phone {
		return phone{d.ID, d.Type, d.PushEnabled, d.SessionID}
	}))
}
