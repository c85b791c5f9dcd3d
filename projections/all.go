package projections

import (
	"github.com/rollbook/rollbook/projections/access"
	"github.com/rollbook/rollbook/projections/accounts"
	"github.com/rollbook/rollbook/projections/activity"
	"github.com/rollbook/rollbook/projections/apps"
	"github.com/rollbook/rollbook/projections/devices"
	"github.com/rollbook/rollbook/projections/erasures"
	"github.com/rollbook/rollbook/projections/feed"
	"github.com/rollbook/rollbook/projections/groups"
	"github.com/rollbook/rollbook/projections/identities"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/projections/records"
	"github.com/rollbook/rollbook/projections/sessions"
	"github.com/rollbook/rollbook/projections/tenants"
	"github.com/rollbook/rollbook/projections/users"
	"github.com/rollbook/rollbook/projections/webhooks"
)

// All returns the projections in the order in which they are applied. Erasures come first, so that the others
// see whose key a batch destroys.
func All() []model.Projection {
	return []model.Projection{
		erasures.Projection,
		tenants.Projection,
		users.Projection,
		records.Projection,
		sessions.Projection,
		identities.Projection,
		accounts.Projection,
		access.Projection,
		groups.Projection,
		devices.Projection,
		webhooks.Projection,
		apps.Projection,
		feed.Projection,
		activity.Projection,
	}
}
