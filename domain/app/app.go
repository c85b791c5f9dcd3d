// Package app holds the state, events and rules of the apps that sign a tenant's users in by OpenID Connect.
// OAuth calls an app a client, which is our APIs' word for a tenant.
package app

import (
	"time"

	"github.com/rollbook/rollbook/domain"
)

// Kind says how an app runs, and so how it proves itself. It never changes.
type Kind string

// The kinds of app.
const (
	Web     Kind = "web"     // on a server
	SPA     Kind = "spa"     // in the browser
	Native  Kind = "native"  // on a phone or a desktop
	Service Kind = "service" // on a server, as itself and for no user
)

// Kinds lists the kinds of app.
var Kinds = []Kind{Web, SPA, Native, Service}

// ParseKind reads a kind in any case.
func ParseKind(s string) (Kind, error) { return domain.OneOf(s, Kinds...) }

// Confidential reports whether apps of the kind have a secret. The others could not keep one.
func (k Kind) Confidential() bool { return k == Web || k == Service }

// App is one registered app.
type App struct {
	ID   string
	Kind Kind
	Settings
	// Secrets is empty unless the kind is confidential.
	Secrets []Secret
	// Revision is the version of the app's last event.
	Revision  int64
	CreatedAt time.Time
	UpdatedAt time.Time
}
