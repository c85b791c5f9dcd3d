// Package sessionmodel defines the read model of sessions.
package sessionmodel

import "time"

// LastLoginSQL selects when the user with the id k.id, in the tenant k.tenant, last signed in or synced.
const LastLoginSQL = `greatest(
	(SELECT started_at FROM rollbook_sessions.last_logins WHERE tenant = k.tenant AND user_id = k.id),
	(SELECT synced_at FROM rollbook_accounts.syncs WHERE tenant = k.tenant AND id = k.id))`

// LastLogin returns the later of what LastLoginSQL selects and the last sign-in that was imported with the user.
func LastLogin(here, imported time.Time) time.Time {
	if here.After(imported) {
		return here
	}
	return imported
}
