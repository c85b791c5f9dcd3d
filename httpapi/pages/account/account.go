// Package account serves the pages on which signed-in users manage their own account.
// An overview shows all of it, and leads to a page for each change that needs typing or a second thought.
package account

import (
	"errors"
	"net/url"
	"slices"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi"
)

// The pages' paths, under the issuer.
const (
	overviewPath       = hosted.AccountPath
	profilePath        = overviewPath + "/profile"
	emailPath          = overviewPath + "/email"
	emailCodePath      = overviewPath + "/email/code"
	passwordPath       = overviewPath + "/password"
	passwordLinkPath   = overviewPath + "/password/link"
	totpPath           = overviewPath + "/authenticator"
	totpCodePath       = overviewPath + "/authenticator/code"
	passkeyPath        = overviewPath + "/passkey"
	passkeyOptionsPath = overviewPath + "/passkey/options"
	removeFactorPath   = overviewPath + "/remove-factor"
	recoveryCodesPath  = overviewPath + "/recovery-codes"
	endSessionPath     = overviewPath + "/end-session"
	endOthersPath      = overviewPath + "/end-other-sessions"
	signOutPath        = overviewPath + "/sign-out"
	preferencesPath    = overviewPath + "/preferences"
	leavePath          = overviewPath + "/leave"
	dataPath           = overviewPath + "/data"
	deletePath         = overviewPath + "/delete"
	deletedPath        = overviewPath + "/deleted"
)

// API is the surface of the account pages.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Site     *hosted.Site
}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	return slices.Concat(
		a.formRoutes(profilePath, showProfile, a.saveProfile),
		a.formRoutes(emailPath, a.showEmail, a.requestEmailChange),
		a.formRoutes(emailCodePath, showEmailCode, a.confirmEmailChange),
		a.formRoutes(passwordPath, a.showPassword, a.changePassword),
		a.formRoutes(totpPath, a.showTOTP, a.startTOTP),
		a.formRoutes(totpCodePath, showTOTPCode, a.confirmTOTP),
		a.formRoutes(passkeyPath, a.showPasskey, a.addPasskey),
		a.formRoutes(removeFactorPath, a.showRemoveFactor, a.removeFactor),
		a.formRoutes(recoveryCodesPath, a.showRecoveryCodes, a.replaceRecoveryCodes),
		a.formRoutes(preferencesPath, showPreferences, a.savePreferences),
		a.formRoutes(leavePath, a.showLeave, a.leave),
		a.formRoutes(deletePath, a.showDelete, a.delete),
		[]rest.Route{
			a.Site.Get(overviewPath, signedIn(overviewPath, a.showOverview)),
			a.Site.Get(dataPath, signedIn(overviewPath, a.downloadData)),
			a.Site.Get(deletedPath, showDeleted),
			a.Site.Post(passwordLinkPath, signedIn(passwordPath, a.mailPasswordLink)),
			a.Site.Fetch(passkeyOptionsPath, signedIn(passkeyPath, a.passkeyOptions)),
			a.Site.Post(endSessionPath, signedIn(overviewPath, a.endSession)),
			a.Site.Post(endOthersPath, signedIn(overviewPath, a.endOtherSessions)),
			a.Site.Post(signOutPath, signOut),
		},
	)
}

// formRoutes returns the routes of a page whose form is posted to its own address.
func (a API) formRoutes(path string, show, send handler) []rest.Route {
	return []rest.Route{a.Site.Get(path, signedIn(path, show)), a.Site.Post(path, signedIn(path, send))}
}

// handler answers a signed-in user.
type handler func(visit) (rest.Reply, error)

// signedIn sends a browser that has no session, or whose proof a command finds too old, through the sign-in
// and back to a page.
func signedIn(back string, serve handler) hosted.Handler {
	return func(v *hosted.Visit) (rest.Reply, error) {
		v.Flow.Continue = withQuery(back, v.URL.Query())
		if v.Me == nil {
			return rest.Redirect(v.Href(hosted.SignInPath)), nil
		}
		own := visit{v, pages{root: v.Path(""), me: v.Me.Person, settings: v.Settings}}
		// A form may have stayed open in one tab while someone else signed in in another.
		if len(v.Content) > 0 && v.Sent.Get(userField) != v.Me.ID {
			return own.done(otherUser)
		}
		reply, err := serve(own)
		if signin.NeedsProof(err) || errors.Is(err, session.ErrOver) {
			v.Flow.After, v.Flow.LoginHint = time.Now(), own.login()
			return rest.Redirect(v.Href(hosted.SignInPath)), nil
		}
		return reply, err
	}
}

// withQuery keeps, of a query, what names a page's subject.
func withQuery(path string, query url.Values) string {
	kept := url.Values{}
	for _, name := range []string{idParam, emailParam} {
		if value := query.Get(name); value != "" {
			kept.Set(name, value)
		}
	}
	if len(kept) == 0 {
		return path
	}
	return path + "?" + kept.Encode()
}
