// Package feedmodel defines the read model that indexes every event.
package feedmodel

// Tables creates the model. Clocks differ, so times do not rise with positions. The column latest, the tenant's
// highest time so far, does, and skew_ms is the most that any event's time fell short of it. Together they turn
// a range of times into a range of positions.
const Tables = `
	CREATE TABLE model.events (
		tenant   text COLLATE "C",
		major    bigint,
		minor    bigint,
		time     timestamptz NOT NULL,
		latest   timestamptz NOT NULL,
		version  bigint NOT NULL,
		stream   text COLLATE "C" NOT NULL,
		type     text COLLATE "C" NOT NULL,
		actor    text COLLATE "C" NOT NULL,
		user_id  text COLLATE "C",
		hash     bytea NOT NULL,
		PRIMARY KEY (tenant, major, minor)
	);

	CREATE TABLE model.heads (
		tenant   text COLLATE "C" PRIMARY KEY,
		size     bigint NOT NULL,
		peaks    bytea NOT NULL,
		position text NOT NULL,
		latest   timestamptz NOT NULL,
		skew_ms  bigint NOT NULL
	) WITH (fillfactor = 20);`

// Indexes creates the indexes that only queries use.
var Indexes = []string{
	`CREATE INDEX IF NOT EXISTS events_by_user_id ON model.events (tenant, user_id, major, minor)
		WHERE user_id IS NOT NULL`,
	`CREATE INDEX IF NOT EXISTS events_by_type ON model.events (tenant, type, major, minor)`,
	`CREATE INDEX IF NOT EXISTS events_by_actor ON model.events (tenant, actor, major, minor)`,
	`CREATE INDEX IF NOT EXISTS events_by_latest ON model.events (tenant, latest, major, minor)`,
}
