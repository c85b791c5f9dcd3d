package console

import (
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) blockUser(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingUser(r)
	return dialog{
		head: h.below(s.Href, "Block this user?"), Button: "Block user", Danger: true, Back: s.Href,
		Intro: s.Name + " will be signed out everywhere, and cannot sign in until you unblock them. Their data stays.",
		save: func([]byte) (rest.Reply, error) {
			block := account.StandingPatch{Status: domain.Set(account.StatusBlocked)}
			_, err := a.Commands.Accounts.SetStanding(r.Context(), r.Command(), s.ID, block)
			return done(s.Href, "blocked", err)
		},
	}, err
}

func (a API) unblockUser(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingUser(r)
	return dialog{
		head: h.below(s.Href, "Unblock this user?"), Button: "Unblock user", Back: s.Href,
		Intro: s.Name + " will get back the status that they had before the block. If that is active, they can sign in again.",
		save: func([]byte) (rest.Reply, error) {
			result, err := a.Commands.Accounts.Unblock(r.Context(), r.Command(), s.ID)
			if !result.Account.Standing.Active() {
				return done(s.Href, "status-restored", err)
			}
			return done(s.Href, "unblocked", err)
		},
	}, err
}

func (a API) signOutUser(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingUser(r)
	sessions := href(r, "users", s.ID, "sessions")
	return dialog{
		head: h.below(s.Href, "End all sessions?"), Button: "End sessions", Danger: true, Back: sessions,
		Intro: s.Name + " will be signed out on every device, and can sign in again.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Users.EndSessions(r.Context(), r.Command(), s.ID)
			return done(sessions, "user-signed-out", err)
		},
	}, err
}

func (a API) resetFactors(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingUser(r)
	return dialog{
		head: h.below(s.Href, "Reset second factors?"), Button: "Reset factors", Danger: true, Back: s.Href,
		Intro: s.Name + " will lose their passkeys, authenticator apps and recovery codes, and be signed out everywhere. " +
			"Whoever has their password or their mailbox can then sign in, so first make sure who is asking.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.SignIn.ResetFactors(r.Context(), r.Command(), s.ID)
			return done(s.Href, "factors-reset", err)
		},
	}, err
}

func (a API) deleteUser(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingUser(r)
	return dialog{
		head: h.below(s.Href, "Delete this user?"), Button: "Delete user", Danger: true, Back: s.Href,
		Intro: s.Name + " will lose their sign-ins, devices and access, and their email will be free. " +
			"Their records and history stay, so you can restore or erase them later.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Users.Delete(r.Context(), r.Command(), command.UserRef{ID: s.ID}, false)
			return done(href(r, "users", s.ID, "timeline"), "deleted", err)
		},
	}, err
}

// eraseUser also serves a user who was deleted, and so has no page but their timeline.
func (a API) eraseUser(r *rest.Request) (dialog, error) {
	d, err := a.lookUp(r, r.Var("userId"))
	s, h := d.subjectOf("users", r.Var("userId"))
	return dialog{
		head: h.below(s.Href, "Erase this user?"), Button: "Erase for good", Danger: true, Back: s.Href,
		Intro: "All personal data of " + s.Name + " will be destroyed, in the log too. " +
			"Only the outline of their history stays. Nobody can undo this.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Users.Delete(r.Context(), r.Command(), command.UserRef{ID: s.ID}, true)
			return done(href(r, "users", s.ID, "timeline"), "erased", err)
		},
	}, err
}
