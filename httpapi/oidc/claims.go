package oidc

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"golang.org/x/text/language"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readapi/sessions"
)

// Each of these scopes gives the claim of its name.
const (
	scopeOrganisations = "organizations"
	scopeGroups        = "groups"
)

var (
	scopes = []string{
		oidc.ScopeOpenID, oidc.ScopeProfile, oidc.ScopeEmail, oidc.ScopePhone, oidc.ScopeOfflineAccess,
		scopeOrganisations, scopeGroups,
	}
	claimNames = []string{
		"iss", "sub", "aud", "azp", "exp", "iat", "auth_time", "nonce", "amr", "sid", "at_hash",
		"name", "given_name", "family_name", "preferred_username", "picture", "locale", "zoneinfo", "updated_at",
		"email", "email_verified", "phone_number", "phone_number_verified", scopeOrganisations, scopeGroups,
	}
)

// keepScopes returns those of the known scopes that were asked for, each once.
func keepScopes(known, asked []string) []string {
	return slices.DeleteFunc(slices.Clone(known), func(scope string) bool { return !slices.Contains(asked, scope) })
}

// userInfo returns what scopes reveal of a user. The library leaves out a false, so flags are added by name.
func (a API) userInfo(ctx context.Context, me sessions.SignIn, granted []string) (*oidc.UserInfo, error) {
	info := &oidc.UserInfo{Subject: me.ID}
	if slices.Contains(granted, oidc.ScopeProfile) {
		info.UserInfoProfile = profileOf(me.User)
	}
	if slices.Contains(granted, oidc.ScopeEmail) && me.Email != "" {
		info.Email = string(me.Email)
		info.AppendClaims("email_verified", me.EmailVerified)
	}
	if slices.Contains(granted, oidc.ScopePhone) && me.Profile.PhoneNumber != "" {
		info.PhoneNumber = me.Profile.PhoneNumber
		info.AppendClaims("phone_number_verified", false)
	}
	if slices.Contains(granted, scopeOrganisations) {
		roles, err := a.Queries.Accounts.OrganisationRoles(ctx, me.Tenant, me.ID)
		if err != nil {
			return nil, err
		}
		if roles == nil {
			roles = map[string]domain.Role{}
		}
		info.AppendClaims(scopeOrganisations, roles)
	}
	if slices.Contains(granted, scopeGroups) {
		groups, err := a.Queries.Groups.Of(ctx, me.Tenant, me.User)
		if err != nil {
			return nil, err
		}
		ids := make([]string, len(groups))
		for i, group := range groups {
			ids[i] = group.ID
		}
		info.AppendClaims(scopeGroups, ids)
	}
	return info, nil
}

func profileOf(u user.User) oidc.UserInfoProfile {
	profile := oidc.UserInfoProfile{
		PreferredUsername: string(u.Username), Picture: u.Profile.PhotoURL,
		Zoneinfo: u.Preferences.Timezone, UpdatedAt: oidc.FromTime(u.UpdatedAt),
	}
	if personal := u.Profile.PersonalInfo; personal != nil {
		profile.GivenName, profile.FamilyName = personal.FirstName, personal.LastName
	}
	profile.Name = cmp.Or(u.Profile.DisplayName, strings.TrimSpace(profile.GivenName+" "+profile.FamilyName))
	if tag, err := language.Parse(cmp.Or(u.Preferences.Language, u.Profile.Locale)); err == nil {
		profile.Locale = oidc.NewLocale(tag)
	}
	return profile
}

func methodsOf(me sessions.SignIn) (amr []string) {
	for _, method := range me.Session.Proof.Methods {
		amr = append(amr, string(method))
	}
	return amr
}
