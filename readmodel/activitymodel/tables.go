// Package activitymodel defines the read model of daily counts of events.
package activitymodel

// Tables creates the model. Changing it means raising the version of the activity projection.
const Tables = `
	CREATE TABLE model.days (
		tenant   text COLLATE "C",
		day      date,
		events   bigint NOT NULL,
		created  bigint NOT NULL,
		deleted  bigint NOT NULL,
		sign_ins bigint NOT NULL,
		PRIMARY KEY (tenant, day)
	) WITH (fillfactor = 20);`
