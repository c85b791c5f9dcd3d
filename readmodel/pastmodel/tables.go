// Package pastmodel defines the read model of users as they were. It holds what usermodel does, and gives each row
// the span in which it held: from since up to, but not at, until. Spans of one thing never overlap, and none is empty.
// Changing it, or any result of usermodel, means raising the version of the past projection.
package pastmodel

import (
	"time"

	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Forever is the until of a span that still holds. It is later than any time that a query can name.
var Forever = time.Date(20000, time.January, 1, 0, 0, 0, 0, time.UTC)

// Tables creates the model.
const Tables = `
	-- A row for everyone who ever was. An erasure clears created_at, signed_in_at and private.
	CREATE TABLE model.users (
		tenant       text COLLATE "C",
		id           text COLLATE "C",
		number       bigint NOT NULL,
		since        timestamptz NOT NULL,
		is_present   boolean NOT NULL,
		erased       boolean NOT NULL,
		created_at   timestamptz NOT NULL,
		clock        timestamptz NOT NULL,
		signed_in_at timestamptz NOT NULL,
		private      text,
		PRIMARY KEY (tenant, id)
	) WITH (fillfactor = 85);

	-- A row is a time in which a user existed. It outlasts their erasure, as the times of their events do.
	CREATE TABLE model.lives (
		number bigint,
		since  timestamptz NOT NULL,
		until  timestamptz,
		PRIMARY KEY (number, until)
	);

	-- A row is like one of usermodel's users, but its document has no attributes.
	CREATE TABLE model.versions (
		number      bigint NOT NULL,
		since       timestamptz NOT NULL,
		until       timestamptz,
		created_at  timestamptz NOT NULL,
		updated_at  timestamptz NOT NULL,
		tenant      text COLLATE "C",
		id          text COLLATE "C",
		email_key   text COLLATE "C" NOT NULL,
		name_key    text COLLATE "C" NOT NULL,
		search_text text COLLATE "C" NOT NULL,
		document    text NOT NULL,
		PRIMARY KEY (tenant, id, until)
	);

	-- A row is a top-level attribute as JSON, "key":value. So a small patch of a large user takes little room.
	CREATE TABLE model.attributes (
		number bigint,
		since  timestamptz NOT NULL,
		until  timestamptz,
		path   uuid,
		member text COLLATE "C" NOT NULL,
		PRIMARY KEY (number, until, path)
	);

	CREATE TABLE model.user_values (
		number        bigint,
		since         timestamptz NOT NULL,
		until         timestamptz,
		created_at    timestamptz NOT NULL,
		path          uuid,
		kind          bigint NOT NULL,
		is_membership boolean NOT NULL DEFAULT false,
		key           bytea,
		id            text COLLATE "C" NOT NULL,
		text          bytea NOT NULL,
		folded        bytea,
		PRIMARY KEY (number, path, until, key)
	);
	CREATE INDEX ON model.user_values (path, key) WHERE is_membership;

	CREATE TABLE model.deleted_groups (
		path uuid,
		key  bytea,
		PRIMARY KEY (path, key)
	);

	-- Organisations with a grant from an earlier release, whose metadata does not name the grantee.
	CREATE TABLE model.unnamed_grants (LIKE model.deleted_groups INCLUDING ALL);

	CREATE TABLE model.counter (
		only_row boolean PRIMARY KEY DEFAULT true,
		users    bigint NOT NULL
	);`

// Indexes creates the indexes that only queries use. Each ends in the span, so a scan skips other times' rows unread.
var Indexes = []string{
	`CREATE INDEX IF NOT EXISTS values_by_key ON model.user_values (path, key, created_at, id, until, since)
		WHERE ` + usermodel.ByKey,
	`CREATE INDEX IF NOT EXISTS users_erased ON model.users (tenant, number) WHERE erased`,
	versionsBy(usermodel.ByCreation),
	versionsBy(usermodel.ByUpdate),
	versionsBy(usermodel.ByEmail),
	versionsBy(usermodel.ByName),
}

func versionsBy(k usermodel.SortKey) string {
	return `CREATE INDEX IF NOT EXISTS versions_by_` + k.Column + ` ON model.versions
		(tenant, ` + k.Column + `, id, until, since) WHERE ` + k.Predicate
}

// DocumentSQL selects the document of the version u, with the attributes that held at a time. Within a JSON string
// a quote is escaped, so the text that it replaces stands only once.
func DocumentSQL(schema, at string) string {
	return `replace(u.document, '"attributes":{}', '"attributes":{' || (
		SELECT coalesce(string_agg(member, ',' ORDER BY member), '') FROM ` + schema + `.attributes
		WHERE number = u.number AND until > ` + at + ` AND since <= ` + at + `) || '}')`
}
