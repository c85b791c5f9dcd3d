// Package recordmodel defines the read model of users' records.
package recordmodel

// Tables creates the model. Changing it means raising the version of the records projection.
const Tables = `
	CREATE TABLE model.records (
		tenant     text COLLATE "C",
		user_id    text COLLATE "C",
		collection text COLLATE "C",
		version    bigint,
		document   text NOT NULL,
		PRIMARY KEY (tenant, user_id, collection, version)
	);`
