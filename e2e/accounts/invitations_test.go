package accounts

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func accept(as api.Client, token string) *api.Reply {
	return as.Post("/account/invitations/accept", kit.Object("token", token))
}

func shows(t *testing.T, reply *api.Reply, words string) {
	t.Helper()
	kit.Mentions(t, string(reply.Body), words)
}

func verifiedPerson(tn kit.Tenant) kit.Person {
	p := tn.NewPerson()
	tn.Visitor().Post("/link/verify-email", "token="+tn.VerifyToken(p.Email)).Want(200)
	return p
}

func TestAnInvitationWorksOnceForWhoeverHasProvenTheAddress(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner, invitee := tn.NewPerson(), tn.NewPerson()
	org := owner.Post("/account/org", kit.Object("name", "Kite Club")).Want(201).Text("uid")
	token := owner.Invite(org, strings.ToUpper(invitee.Email), "admin")
	kit.Mentions(t, tn.LastMail(invitee.Email), "“Kite Club”", "7 days", "/link/join?token=")

	shows(t, accept(verifiedPerson(tn).Client, token).Want(403), "another email")
	shows(t, accept(invitee.Client, token).Want(403), "verify your email")
	accept(kit.NewTenant(t, tn.Site).NewPerson().Client, token).Want(400)
	accept(invitee.Client, org+".guess").Want(400)
	tn.Visitor().Post("/link/verify-email", "token="+tn.VerifyToken(invitee.Email)).Want(200)
	tn.SetStatus(org, "blocked")
	shows(t, accept(invitee.Client, token).Want(403), "blocked")
	tn.SetStatus(org, "active")

	replies := kit.Concurrently(4, func(n int) *api.Reply { return accept(invitee.OnInstance(n%2), token) })
	kit.Same(t, "the statuses", map[int]int{200: 1, 400: 3}, kit.Statuses(replies))
	tn.HasAccess(org, owner.ID, "owner", invitee.ID, "admin")
	owner.ActingFor(org).Get("/account/invitations").Want(200).Is(`[]`)
	invitee.Get("/account/memberships").Want(200).Has("0.name", `"Kite Club"`)

	owner.ActingFor(org).Delete("/account/access/"+invitee.ID, "").Want(204)
	accept(invitee.Client, token).Want(400)
}

func TestAnInvitationEndsWhenItIsReplacedRevokedOrExpired(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner, invitee := tn.NewPerson(), verifiedPerson(tn)
	org := owner.OpenOrg()
	as := owner.ActingFor(org)

	replaced, revoked := owner.Invite(org, invitee.Email, "owner"), owner.Invite(org, invitee.Email, "member")
	open := as.Get("/account/invitations").Want(200).Has("0.role", `"member"`).Lacks("1")
	as.Delete("/account/invitations/"+open.Text("0.id"), "").Want(204)
	expired := owner.Invite(org, invitee.Email, "member")
	tn.Site.Database(t).Exec(`UPDATE invitations SET expires_at = now() WHERE account = $1`, org)

	for _, token := range []string{replaced, revoked, expired} {
		accept(invitee.Client, token).Want(400)
	}
	as.Get("/account/invitations").Want(200).Is(`[]`)
}

func TestInvitingTellsNothingAndIsLimited(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"mailsPerRecipient":2,"joinUrl":"https://app.example.com/join"}`)
	owner := tn.NewPerson()
	as := owner.ActingFor(owner.OpenOrg())
	invite := func(email string) *api.Reply { return as.Post("/account/invitations", kit.Object("email", email)) }

	var letters []string
	for _, email := range []string{tn.NewPerson().Email, kit.NewEmail()} {
		fields := slices.Sorted(maps.Keys(invite(email).Want(201).At("").(map[string]any)))
		kit.Same(t, "the fields", []string{"email", "expiresAt", "id", "role"}, fields)
		_, token := kit.LinkIn(tn.LastMail(email))
		letters = append(letters, strings.ReplaceAll(tn.LastMail(email), token, ""))
		invite(email).Want(201)
		shows(t, invite(email).Want(429), "to this address")
	}
	kit.Same(t, "the letter to a stranger", letters[0], letters[1])
	kit.Mentions(t, letters[0], "https://app.example.com/join?token=")

	for range 100 - 6 {
		invite(kit.NewEmail()).Want(201)
	}
	shows(t, invite(kit.NewEmail()).Want(429), "100 an hour")
}

func TestTheInvitationsPageSignsInOrUp(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner, known, newcomer := tn.NewPerson(), tn.NewPerson(), kit.NewEmail()
	org := owner.OpenOrg()
	b := tn.NewBrowser()
	open := func(token string) kit.HostedPage {
		return b.Open(tn.Site.Instance(0).URL() + "/link/join?token=" + token)
	}

	token := owner.Invite(org, known.Email, "admin")
	b.SignIn(owner.Email, kit.Password)
	b.Send(kit.HostedForm{Action: "/join?token=" + token}).At("/sign-in")
	page := open(token).Shows(200, "as an admin", "Sign in to accept").Follow("Sign in")
	page.Submit("Sign in", "password", "not the right one").Shows(400, "password is wrong")
	page = page.Submit("Sign in", "password", kit.Password).At("/join")
	tn.HasAccess(org, owner.ID, "owner")
	for range 2 {
		page.Submit("Join").Shows(200, "You have joined")
	}
	open(token).Shows(400, "no longer works")

	token = owner.Invite(org, newcomer, "member")
	kit.NewTenant(t, tn.Site).NewBrowser().Open("/join?token="+token).Shows(400, "no longer works")
	open(token).Shows(403, "cannot sign themselves up")
	tn.AllowSignUp()
	page = open(token)
	page.Submit("Sign up and join", "password", "short").Shows(400)
	page.Submit("Sign up and join", "password", "password123").Shows(400, "too common")
	page.Submit("Sign up and join", "password", kit.Password).Shows(200, "You have joined")
	b.Open("/sign-in").Shows(200, "signed in as "+newcomer)
	joined := tn.SignedIn(tn.Login(newcomer, kit.Password).Want(200))
	tn.HasAccess(org, owner.ID, "owner", known.ID, "admin", joined.ID, "member")
}

func TestAnInviteesAddressGoesWithTheirErasureOrTheOrganisations(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner, moved, stranger := tn.NewPerson(), tn.NewPerson(), kit.NewEmail()
	org := owner.OpenOrg()
	for _, email := range []string{moved.Email, stranger} {
		owner.Invite(org, email, "member")
	}
	kit.Same(t, "where the address can be read", nil, kit.Traces(t, tn.Site, stranger))
	if export := string(tn.Get("/audit/export").Want(200).Body); strings.Contains(export, stranger) {
		t.Errorf("the history holds the address: %s", export)
	}

	tn.Patch(moved.Path(), kit.Object("email", kit.NewEmail())).Want(200)
	tn.Delete(moved.Path(), "").Want(200)
	kit.Same(t, "the invitees", []string{stranger}, owner.ActingFor(org).Get("/account/invitations").Column("", "email"))
	tn.Delete("/accounts/"+org, "").Want(200)

	kit.Same(t, "the rows", 0, len(tn.Site.Database(t).Column(`SELECT id::text FROM invitations WHERE account = $1`, org)))
	for _, email := range []string{moved.Email, stranger} {
		tn.BuiltInMail(0, "to="+email).Want(200).Has("messages", `[]`)
	}
}

func TestAnInviteesErasureClearsTheKeptReply(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner, stays, moved, joined := tn.NewPerson(), tn.NewPerson(), tn.NewPerson(), verifiedPerson(tn)
	as := owner.ActingFor(owner.OpenOrg())
	invite := func(p kit.Person) *api.Reply {
		return as.With(kit.IdempotencyKey, p.ID).Post("/account/invitations", kit.Object("email", p.Email))
	}
	for _, p := range []kit.Person{stays, moved, joined} {
		invite(p).Want(201)
	}
	_, token := kit.LinkIn(tn.LastMail(joined.Email))
	accept(joined.Client, token).Want(200)
	tn.Patch(moved.Path(), kit.Object("email", kit.NewEmail())).Want(200)

	for _, p := range []kit.Person{moved, joined} {
		shows(t, invite(p).Want(201), p.Email)
		tn.Delete(p.Path(), "").Want(200)
		invite(p).Want(410)
	}
	shows(t, invite(stays).Want(201), stays.Email)
	kit.Same(t, "the invitees", []string{stays.Email}, as.Get("/account/invitations").Column("", "email"))
}

func TestAnInvitedAddressIsOneInAnySpelling(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"mailsPerRecipient":2}`)
	owner, name := tn.NewPerson(), kit.Unique("kim")
	unicode, punycode := name+"@bücher.example", name+"@xn--bcher-kva.example"
	path := tn.Create(unicode)
	as := owner.ActingFor(owner.OpenOrg())
	invite := func(key, email string) *api.Reply {
		return as.With(kit.IdempotencyKey, key).Post("/account/invitations", kit.Object("email", email))
	}

	invite("first", unicode).Want(201)
	invite("second", punycode).Want(201)
	kit.Same(t, "the invitees", []string{punycode}, as.Get("/account/invitations").Column("", "email"))
	invite("third", punycode).Want(429)

	tn.Delete(path, "").Want(200)
	as.Get("/account/invitations").Want(200).Is(`[]`)
	invite("second", punycode).Want(410)
}

func TestMembersComeInPagesWithEmailsForOwners(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner, member, blocked := tn.NewPerson(), tn.NewPerson(), tn.NewPerson()
	org := owner.Post("/account/org", kit.Object("name", "Café Müller")).Want(201).Text("uid")
	tn.Patch(member.Path(), kit.Object("displayName", "Grace")).Want(200)
	tn.Grant(org, member.ID, "member")
	tn.Grant(org, blocked.ID, "admin")
	tn.SetStatus(blocked.ID, "blocked")

	first := owner.ActingFor(org).Get("/account/members?limit=2").Want(200).Has("members.1", kit.Object(
		"id", member.ID, "name", "Grace", "email", member.Email, "type", "personal", "role", "member", "status", "active"))
	member.ActingFor(org).Get("/account/members?limit=2&cursor="+first.Text("nextCursor")).Want(200).
		Has("members.0.status", `"blocked"`).Lacks("members.0.email").Lacks("members.1").Has("nextCursor", "null")
	member.Get("/account/members").Want(200).Has("members.0.role", `"owner"`).Lacks("members.1")

	tn.Grant(owner.ID, member.ID, "admin")
	tn.Get(member.Path()+"/organizations").Want(200).Has("organizations.0.name", `"Café Müller"`).Lacks("organizations.1")
	tn.Get("/users/" + org + "/organizations").Want(404)
	owner.OpenOrg()
	kit.Same(t, "what a search finds", []string{org}, tn.Get("/accounts?name=FE+MUL").Want(200).Column("accounts", "uid"))
}
