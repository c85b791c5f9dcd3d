package users

import (
	"time"

	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// signIn moves a user's last sign-in, and never back. The new one holds since a time.
func (b *batch) signIn(p *person, at, since time.Time) {
	if at.IsZero() {
		return
	}
	path := usermodel.NewPath(p.stream.Tenant, usermodel.PathLastSignIn)
	value := usermodel.TimeValue(path, at)
	if value.Text <= string(p.lastSignIn) {
		return
	}
	if p.lastSignIn != nil {
		b.values.end(p, usermodel.NewValue(path, usermodel.KindString, string(p.lastSignIn)), since)
	}
	b.values.start(p, value, since)
	p.lastSignIn, p.signInChanged = []byte(value.Text), true
}

// queueLastSignIns leaves the users' documents alone, so that a sign-in costs the same however large its user is.
func queueLastSignIns(tx model.Tx, people []*person) {
	if len(people) == 0 {
		return
	}
	tx.Queue(`
		UPDATE model.users u SET last_sign_in = k.at
		FROM unnest($1::text[], $2::text[], $3::text[]) AS k (tenant, id, at)
		WHERE u.ctid = (SELECT ctid FROM model.users WHERE tenant = k.tenant AND id = k.id)`,
		column(people, tenantOf), column(people, idOf), column(people, func(p *person) []byte { return p.lastSignIn }))
}
