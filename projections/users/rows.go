package users

import (
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// version is a user in one state, as the tables users and past_users hold them.
type version struct {
	of *person
	usermodel.Row
	since, createdAt, updatedAt   time.Time
	emailKey, nameKey, searchText string
}

func newVersion(p *person, u *user.User) (version, error) {
	row, err := usermodel.NewRow(p.stream.ID, *u)
	return version{
		of: p, Row: row, since: p.since, createdAt: u.CreatedAt, updatedAt: u.UpdatedAt,
		emailKey: u.Email.Key(), nameKey: usermodel.NameKey(u.Profile.DisplayName), searchText: usermodel.SearchText(u),
	}, err
}

func versionColumns(rows []version) []pg.Column {
	return []pg.Column{
		pg.Text("tenant", column(rows, func(v version) string { return v.of.stream.Tenant })),
		pg.Text("id", column(rows, func(v version) string { return v.of.stream.ID })),
		pg.Int("number", column(rows, func(v version) int64 { return v.of.number })),
		pg.Time("since", column(rows, func(v version) time.Time { return v.since })),
		pg.Time("created_at", column(rows, func(v version) time.Time { return v.createdAt })),
		pg.Time("updated_at", column(rows, func(v version) time.Time { return v.updatedAt })),
		pg.Text("email_key", column(rows, func(v version) string { return v.emailKey })),
		pg.Text("name_key", column(rows, func(v version) string { return v.nameKey })),
		pg.Text("search_text", column(rows, func(v version) string { return v.searchText })),
		pg.NullableText("document", column(rows, func(v version) []byte { return v.Document })),
	}
}

// queueRows brings the tables users and texts up to date.
func queueRows(tx model.Tx, people []*person) error {
	// An insert that need not look for a conflict costs half as much, so new users go apart.
	var added, changed []version
	var signedIn []*person
	var texts textChanges
	for _, p := range people {
		switch {
		case p.stateChanged && p.state.Exists():
			v, err := newVersion(p, &p.state)
			if err != nil {
				return err
			}
			texts.change(v)
			if p.stored.hasRow {
				changed = append(changed, v)
			} else {
				added = append(added, v)
			}
		case p.stateChanged && p.stored.hasRow:
			tx.Queue(`DELETE FROM model.users WHERE tenant = $1 AND id = $2`, p.stream.Tenant, p.stream.ID)
			texts.drop(p)
		case p.signInChanged:
			signedIn = append(signedIn, p)
		}
	}
	tx.Insert("model.users", userColumns(added)...)
	const update = `
		ON CONFLICT (tenant, id) DO UPDATE SET
			since = excluded.since, created_at = excluded.created_at, updated_at = excluded.updated_at,
			email_key = excluded.email_key, name_key = excluded.name_key, search_text = excluded.search_text,
			document = excluded.document, revision = excluded.revision, private = excluded.private,
			external_id = excluded.external_id, last_sign_in = excluded.last_sign_in`
	tx.Upsert("model.users", update, userColumns(changed)...)
	queueLastSignIns(tx, signedIn)
	texts.queue(tx)
	return nil
}

func userColumns(rows []version) []pg.Column {
	externalID := func(v version) []byte {
		if v.of.state.ExternalID == "" {
			return nil
		}
		return []byte(v.of.state.ExternalID)
	}
	return append(versionColumns(rows),
		pg.Int("revision", column(rows, func(v version) int64 { return v.Revision })),
		pg.NullableText("private", column(rows, func(v version) []byte { return v.Private })),
		pg.NullableText("external_id", column(rows, externalID)),
		pg.NullableText("last_sign_in", column(rows, func(v version) []byte { return v.of.lastSignIn })))
}
