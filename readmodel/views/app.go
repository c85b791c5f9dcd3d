package views

import (
	"github.com/rollbook/rollbook/domain/app"
)

// App is the document of an app.
type App struct {
	ID                     string   `json:"appId" format:"uuid" doc:"The client_id of OpenID Connect."`
	Name                   string   `json:"name"`
	Kind                   app.Kind `json:"kind"`
	RedirectURIs           []string `json:"redirectUris"`
	PostLogoutRedirectURIs []string `json:"postLogoutRedirectUris"`
	Issuer                 string   `json:"issuer" doc:"The same for all of a client's apps."`
	OldSecretsExpireAt     Time     `json:"oldSecretsExpireAt,omitzero" doc:"The end of the last rotation's overlap."`
	CreatedAt              Time     `json:"createdAt"`
	UpdatedAt              Time     `json:"updatedAt"`
}

// NewApp returns the document of an app, without the hashes of its secrets.
func NewApp(a app.App, issuer string) App {
	return App{
		ID: a.ID, Name: a.Name, Kind: a.Kind, Issuer: issuer,
		RedirectURIs:           append([]string{}, a.RedirectURIs...),
		PostLogoutRedirectURIs: append([]string{}, a.PostLogoutRedirectURIs...),
		OldSecretsExpireAt:     Time{a.OldSecretsExpireAt()},
		CreatedAt:              Time{a.CreatedAt},
		UpdatedAt:              Time{a.UpdatedAt},
	}
}

// AppWithSecret is the reply to a write that may make a secret.
type AppWithSecret struct {
	App
	Secret string `json:"appSecret,omitzero" minLength:"32" doc:"The client_secret of a web or service app. It is not shown again."`
}
