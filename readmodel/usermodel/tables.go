// Package usermodel defines the read model of users: its tables, its rows and the keys of its indexes.
// Go computes every key and SQL only compares bytes, so the projection and the queries cannot disagree.
// Changing any result means raising the version of the users projection.
package usermodel

// Tables creates the model. Values and search texts have tables of their own, so that a patch rewrites only the
// index entries that it changes. A user's number counts the users who were created before them, in all tenants.
const Tables = `
	CREATE TABLE model.users (
		tenant      text COLLATE "C",
		id          text COLLATE "C",
		number      bigint NOT NULL,
		revision    bigint NOT NULL,
		created_at  timestamptz NOT NULL,
		updated_at  timestamptz NOT NULL,
		email_key   text COLLATE "C" NOT NULL,
		name_key    text COLLATE "C" NOT NULL,
		external_id text COLLATE "C",
		search_text text COLLATE "C" NOT NULL,
		document    text NOT NULL,
		private     text,
		PRIMARY KEY (tenant, id)
	);

	-- A row is a Value. Its texts are bytes, so that they compare by code point in any database.
	CREATE TABLE model.user_values (
		number        bigint,
		created_at    timestamptz NOT NULL,
		path          uuid,
		kind          bigint NOT NULL,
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

// ByKey is true of every row of user_values. Like a SortKey's Predicate, it lets a query use an index:
// the one on (path, key, created_at, id).
const ByKey = "kind > 0"

// Indexes creates the indexes that only queries use.
var Indexes = []string{
	// Every search reads GIN's whole pending list, and the write that fills it merges it. So it is kept small (in kB).
	`CREATE INDEX IF NOT EXISTS texts_by_trigram ON model.texts USING gin (trigrams)
		WITH (gin_pending_list_limit = 512)`,
	`CREATE INDEX IF NOT EXISTS values_by_key ON model.user_values (path, key, created_at, id) WHERE ` + ByKey,
	ByCreation.index("users_by_creation"),
	ByUpdate.index("users_by_update"),
	ByEmail.index("users_by_email"),
	ByName.index("users_by_name"),
	`CREATE INDEX IF NOT EXISTS users_by_external_id ON model.users (external_id, tenant) WHERE external_id IS NOT NULL`,
	`CREATE INDEX IF NOT EXISTS deleted_users_by_time ON model.deleted_users (tenant, deleted_at, id)`,
	`CREATE INDEX IF NOT EXISTS deleted_users_by_external_id ON model.deleted_users (tenant, external_id, deleted_at)
		WHERE external_id > ''`,
}
