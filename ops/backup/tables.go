// Package backup makes backups, on the server's side and on the client's, and restores them.
package backup

// includedTables lists the tables whose rows an archive holds.
// A test fails for a table that is neither here nor in excludedTables.
//
// Rows are restored by the names of their columns into the latest schema. So a new column needs a default,
// and a migration that renames, drops or rewrites one must be matched in loader.
var includedTables = []string{
	"purpose_keys",
	"replaced_master_keys",
	"data_keys",
	"pending_erasures",
	"files",
	"signing_keys",
	"app_signing_keys",
	"admin_keys",
	"metrics_tokens",
	"idempotency_keys",
	"link_tokens",
	"invitations",
	"passkey_owners",
	"factor_counters",
	"webhook_checkpoint",
	"webhook_filters",
	"webhook_deliveries",
	"access_log",
}

// excludedTables lists the other tables. Read models have schemas of their own, and are always rebuilt.
var excludedTables = []string{
	// The log is read through its contract, whichever store has it, and its streams claim their values again.
	"events", "claims",
	// These describe one database, and the new one gets its own.
	"migrations", "master_key_check", "log_binding", "checkpoints", "replays",
	// What waited at the backup was most likely sent a moment later.
	"outbox",
	// A code that was used after the backup must not work a second time.
	"verification_codes", "passkey_challenges",
	// A cookie that was signed out after the backup must not work again.
	"console_sessions",
	// Nor must a refresh token that was used or revoked. Apps get new ones by way of the browser's session.
	"app_grants",
	// The next sign-in from an address makes it known again.
	"known_addresses",
	// Any crash of PostgreSQL loses these too.
	"rate_counters",
}
