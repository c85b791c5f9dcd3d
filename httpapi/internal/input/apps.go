package input

import (
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// NewApp is an app that the admin registers.
type NewApp struct {
	Kind     app.Kind
	Settings app.Patch
}

// ReadNewApp reads a NewApp.
func ReadNewApp(f *Fields) NewApp {
	f.Require("name")
	return NewApp{Kind: Required(f, "kind", app.ParseKind), Settings: AppPatch(f)}
}

// AppPatch reads the settings of an app, new or not.
func AppPatch(f *Fields) app.Patch {
	return app.Patch{
		Name: Text(f, "name", app.ParseName, schema.MaxLength(app.MaxNameLength), schema.Doc("Shown to people who sign in.")),
		RedirectURIs: Texts(f, "redirectUris", app.ParseURIs, schema.MaxItems(app.MaxURIs),
			schema.Doc("Where a sign-in may end: https, http on loopback, or a native app's own scheme. "+
				"A service has none, and the other kinds at least one.")),
		PostLogoutRedirectURIs: Texts(f, "postLogoutRedirectUris", app.ParseURIs, schema.MaxItems(app.MaxURIs),
			schema.Doc("Where a sign-out may end.")),
	}
}

// ReadOverlap reads for how many seconds an app's earlier secrets work after a rotation.
func ReadOverlap(f *Fields) int {
	overlap := Int(f, "overlapSeconds", app.ParseOverlap, schema.Range(0, app.MaxOverlapSeconds),
		schema.Default(app.DefaultOverlapSeconds), schema.Doc("How long the earlier secrets go on working, at most."))
	if seconds, given := overlap.Get(); given {
		return seconds
	}
	return app.DefaultOverlapSeconds
}
