package kit

import "github.com/rollbook/rollbook/e2e/internal/api"

// ActingFor returns a client that acts for an account.
func (p Person) ActingFor(account string) api.Client { return p.With("X-Account-Id", account) }

// OpenOrg opens an organisation that the person owns, and returns its id.
func (p Person) OpenOrg() string {
	p.Tn.T.Helper()
	return p.Post("/account/org", "").Want(201).Text("uid")
}

// Invite invites an address to an organisation, and returns the token that it was mailed.
func (p Person) Invite(org, email, role string) string {
	p.Tn.T.Helper()
	p.ActingFor(org).Post("/account/invitations", Object("email", email, "role", role)).Want(201)
	_, token := LinkIn(p.Tn.LastMail(email))
	return token
}

// Grant has the partner give a role.
func (tn Tenant) Grant(account, grantee, role string) {
	tn.T.Helper()
	tn.Post("/accounts/"+account+"/access/"+grantee, Object("role", role)).Want(201)
}

// SetStatus has the partner set an account's status.
func (tn Tenant) SetStatus(account, status string) {
	tn.T.Helper()
	tn.Patch("/accounts/"+account, Object("status", status)).Want(200)
}

// HasAccess checks an account's grants, as grantees and roles in turn, on the second instance.
func (tn Tenant) HasAccess(account string, pairs ...string) {
	tn.T.Helper()
	Same(tn.T, "the grants", api.Parse(Object(pairs...)), any(tn.Roles(account)))
}

// Roles returns an account's roles by grantee, as the second instance has them.
func (tn Tenant) Roles(account string) map[string]any {
	tn.T.Helper()
	list, roles := tn.OnInstance(1).Get("/accounts/"+account+"/access").Want(200), map[string]any{}
	for i, grantee := range list.Column("access", "granteeId") {
		roles[grantee] = list.Column("access", "role")[i]
	}
	return roles
}
