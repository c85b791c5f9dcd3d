package accountmodel

// Tables creates the model. Changing it means raising the version of the accounts projection.
const Tables = `
	CREATE TABLE model.accounts (
		tenant text COLLATE "C",
		id     text COLLATE "C",
		type   text NOT NULL,
		status text NOT NULL,
		shared boolean NOT NULL,
		-- Both are empty for a person, whose name is in the users model.
		name        text NOT NULL,
		folded_name text COLLATE "C" NOT NULL,
		state  text NOT NULL,
		PRIMARY KEY (tenant, id)
	);
	CREATE TABLE model.facets (
		tenant text COLLATE "C",
		facet  text COLLATE "C",
		id     text COLLATE "C",
		PRIMARY KEY (tenant, facet, id)
	);
	CREATE TABLE model.syncs (
		tenant    text COLLATE "C",
		id        text COLLATE "C",
		synced_at timestamptz NOT NULL,
		PRIMARY KEY (tenant, id)
	);`
