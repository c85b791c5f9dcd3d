package auth

import (
	"net/http"
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

type token struct {
	AccessToken string     `json:"access_token" minLength:"1"`
	TokenType   string     `json:"token_type" enum:"Bearer"`
	ExpiresAt   views.Time `json:"expires_at"`
}

func newToken(t signin.AccessToken) token {
	return token{AccessToken: t.Text, TokenType: "Bearer", ExpiresAt: views.Time{Time: t.Expires}}
}

type credentials struct {
	UserID      string      `json:"user_id"`
	Email       *user.Email `json:"email"`
	Roles       []string    `json:"roles" doc:"user, and the role that a partner gave."`
	IsVerified  bool        `json:"is_verified"`
	IsActive    bool        `json:"is_active"`
	LastLoginAt views.Time  `json:"last_login_at"`
}

// newCredentials lists only the role that a partner gave, since apps may act on it. The membership role is the
// user's own word.
func newCredentials(id string, u user.User, lastLogin time.Time) credentials {
	roles := []string{"user"}
	if role := u.Memberships.Role(); role != "" && role != "user" {
		roles = append(roles, role)
	}
	return credentials{
		UserID: id, Email: views.OrNull(u.Email), Roles: roles,
		IsVerified:  u.EmailVerified,
		IsActive:    u.Account.Standing.InEffect().Status == account.StatusActive,
		LastLoginAt: views.Time{Time: lastLogin},
	}
}

type profile struct {
	UserID               string               `json:"user_id"`
	Email                *user.Email          `json:"email"`
	Username             *user.Username       `json:"username"`
	MembershipRole       *user.MembershipRole `json:"membership_role" doc:"It grants no power."`
	DisplayName          *string              `json:"display_name"`
	FirstName            *string              `json:"first_name"`
	LastName             *string              `json:"last_name"`
	Platform             *string              `json:"platform"`
	NotificationSettings freeform.Object      `json:"notification_settings"`
	Preferences          freeform.Object      `json:"preferences"`
}

func newProfile(id string, u user.User) profile {
	info, chosen := u.Profile.Info(), u.Preferences.InEffect()
	known := freeform.Object{"language": chosen.Language}
	if chosen.Timezone != "" {
		known["timezone"] = chosen.Timezone
	}
	return profile{
		UserID:               id,
		Email:                views.OrNull(u.Email),
		Username:             views.OrNull(u.Username),
		MembershipRole:       views.OrNull(u.About.MembershipRole),
		DisplayName:          views.OrNull(u.Profile.DisplayName),
		FirstName:            views.OrNull(info.FirstName),
		LastName:             views.OrNull(info.LastName),
		Platform:             views.OrNull(u.About.Platform),
		NotificationSettings: chosen.Notifications.With(nil, nil), Preferences: chosen.Other.With(known, nil),
	}
}

type signedInReply struct {
	rest.Success
	UserID string `json:"user_id"`
	token
	Credentials credentials `json:"credentials"`
	Profile     profile     `json:"profile"`
	IsNewUser   bool        `json:"is_new_user"`
	mobileSession
}

type mobileSession struct {
	SessionToken string `json:"session_token,omitzero" doc:"For a sign-in that began at the mobile login."`
}

func newMobileSession(s signin.SignedIn) mobileSession {
	if s.Session.Kind != session.KindMobile {
		return mobileSession{}
	}
	return mobileSession{s.Secret}
}

// signedIn words the answer to every way of signing in. A user who is new gets a 201.
func signedIn(s signin.SignedIn, err error) (*rest.Response[signedInReply], error) {
	status := http.StatusOK
	if s.IsNew {
		status = http.StatusCreated
	}
	reply := signedInReply{
		Success:     rest.Succeeded,
		UserID:      s.UserID,
		token:       newToken(s.Token),
		Credentials: newCredentials(s.UserID, s.User, s.Session.StartedAt),
		Profile:     newProfile(s.UserID, s.User),
		IsNewUser:   s.IsNew,

		mobileSession: newMobileSession(s),
	}
	return rest.Respond(reply).WithStatus(status).WithPosition(s.Receipt), err
}

type message struct {
	Message string `json:"message" minLength:"1"`
}

func say(text string) *rest.Response[message] { return rest.Respond(message{text}) }

func init() {
	schema.Define[signedInReply]("SignedIn")
	schema.Define[credentials]("Credentials")
	schema.Define[profile]("AuthProfile")
}
