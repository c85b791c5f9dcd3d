// Package usermodel defines the read model of users: its tables, its rows and the keys of its indexes.
// Go computes every key and SQL only compares bytes, so the projection and the queries cannot disagree.
// Changing any result means raising the version of the users projection.
package usermodel

// Tables creates the present. Values and search texts have tables of their own, so that a patch rewrites only the
// index entries that it changes. A row has held from its since on, and goes to the PastTables when it ends.
const Tables = `
	-- A row for everyone who ever was, which outlasts their erasure. Numbers count creations, in all tenants.
	CREATE TABLE model.outlines (
		number     bigint NOT NULL,
		born_at    timestamptz NOT NULL,
		clock      timestamptz NOT NULL,
		is_present boolean NOT NULL,
		erased     boolean NOT NULL,
		tenant     text COLLATE "C",
		id         text COLLATE "C",
		PRIMARY KEY (tenant, id)
	) WITH (fillfactor = 85);

	-- last_sign_in repeats a value, so that a page need not look it up. A change of it leaves since alone.
	CREATE TABLE model.users (
		number       bigint NOT NULL,
		revision     bigint NOT NULL,
		since        timestamptz NOT NULL,
		created_at   timestamptz NOT NULL,
		updated_at   timestamptz NOT NULL,
		tenant       text COLLATE "C",
		id           text COLLATE "C",
		last_sign_in text,
		email_key    text COLLATE "C" NOT NULL,
		name_key     text COLLATE "C" NOT NULL,
		external_id  text COLLATE "C",
		search_text  text COLLATE "C" NOT NULL,
		document     text NOT NULL,
		private      text,
		PRIMARY KEY (tenant, id)
	);

	-- A row is a Value. Its texts are bytes, so that they compare by code point in any database.
	CREATE TABLE model.user_values (
		number        bigint,
		since         timestamptz NOT NULL,
		created_at    timestamptz NOT NULL,
		path          uuid,
		kind          smallint NOT NULL,
		is_membership boolean NOT NULL DEFAULT false,
		key           bytea,
		id            text COLLATE "C" NOT NULL,
		text          bytea NOT NULL,
		folded        bytea,
		PRIMARY KEY (number, path, key)
	);
	CREATE INDEX ON model.user_values (path, key) WHERE is_membership;

	CREATE TABLE model.deleted_groups (
		path uuid,
		key  bytea,
		PRIMARY KEY (path, key)
	);

	-- Organisations with a grant from an earlier release, whose metadata does not name the grantee.
	CREATE TABLE model.unnamed_grants (LIKE model.deleted_groups INCLUDING ALL);

	-- A row counts the users who have a value of one kind, or of any, at a path.
	CREATE TABLE model.attributes (
		tenant text COLLATE "C",
		name   bytea,
		kind   bigint,
		users  bigint NOT NULL,
		PRIMARY KEY (tenant, name, kind)
	) WITH (fillfactor = 50);

	CREATE TABLE model.texts (
		number     bigint PRIMARY KEY,
		created_at timestamptz NOT NULL,
		tenant     text COLLATE "C" NOT NULL,
		id         text COLLATE "C" NOT NULL,
		text       text COLLATE "C" NOT NULL,
		trigrams   tsvector NOT NULL
	);

	CREATE TABLE model.deleted_users (
		tenant      text COLLATE "C",
		id          text COLLATE "C",
		deleted_at  timestamptz NOT NULL,
		external_id text COLLATE "C" NOT NULL,
		search_text text COLLATE "C" NOT NULL,
		document    text NOT NULL,
		PRIMARY KEY (tenant, id)
	);

	CREATE TABLE model.counters (
		name  text COLLATE "C" PRIMARY KEY,
		value bigint NOT NULL
	) WITH (fillfactor = 20);`

// ByKey is true of every row of values. Like a SortKey's Predicate, it lets a query use an index:
// the one on (path, key, created_at, id).
const ByKey = "kind > 0"

// Indexes creates the indexes that only queries use. Those that the past is read from end in the span, so that a
// scan skips other times' rows unread.
var Indexes = []string{
	// Every search reads GIN's whole pending list, and the write that fills it merges it. So it is kept small (in kB).
	`CREATE INDEX IF NOT EXISTS texts_by_trigram ON model.texts USING gin (trigrams)
		WITH (gin_pending_list_limit = 512)`,
	`CREATE INDEX IF NOT EXISTS values_by_key ON model.user_values (path, key, created_at, id, since) WHERE ` + ByKey,
	`CREATE INDEX IF NOT EXISTS past_values_by_key ON model.past_values (path, key, created_at, id, until, since)
		WHERE ` + ByKey,
	ByCreation.index("users_by_creation"), ByCreation.pastIndex("past_users_by_creation"),
	ByUpdate.index("users_by_update"), ByUpdate.pastIndex("past_users_by_update"),
	ByEmail.index("users_by_email"), ByEmail.pastIndex("past_users_by_email"),
	ByName.index("users_by_name"), ByName.pastIndex("past_users_by_name"),
	`CREATE INDEX IF NOT EXISTS erased_outlines ON model.outlines (tenant, number) WHERE erased`,
	`CREATE INDEX IF NOT EXISTS users_by_external_id ON model.users (external_id, tenant) WHERE external_id IS NOT NULL`,
	`CREATE INDEX IF NOT EXISTS deleted_users_by_time ON model.deleted_users (tenant, deleted_at, id)`,
	`CREATE INDEX IF NOT EXISTS deleted_users_by_external_id ON model.deleted_users (tenant, external_id, deleted_at)
		WHERE external_id > ''`,
}
