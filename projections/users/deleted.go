package users

import (
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// delete ends all of a user's values, also those that another instance's clock had end later.
// It keeps their last document for as long as they can be restored.
func (b *batch) delete(p *person, last *user.User) error {
	row, err := usermodel.NewRow(p.stream.ID, *last)
	b.tx.Queue(`
		INSERT INTO model.deleted_users (tenant, id, deleted_at, search_text, document, external_id)
		VALUES ($1, $2, $3, $4, $5, $6)`,
		p.stream.Tenant, p.stream.ID, p.state.UpdatedAt, usermodel.SearchText(last), string(row.Document),
		string(last.ExternalID))

	b.flush()
	b.endValues(p.clock, `number = $2`, p.number)
	b.tx.Queue(`DELETE FROM model.past_values WHERE number = $2 AND since >= $1`, p.clock, p.number)
	b.tx.Queue(`UPDATE model.past_values SET until = $1 WHERE number = $2 AND until > $1`, p.clock, p.number)
	b.clearState(p, last)
	return err
}

func (b *batch) forgetDeleted(p *person) {
	b.tx.Queue(`DELETE FROM model.deleted_users WHERE tenant = $1 AND id = $2`, p.stream.Tenant, p.stream.ID)
}

// erase removes all but a user's outline.
func (b *batch) erase(p *person) {
	hasRows := p.number != 0 && !p.erased
	p.erased = true
	if !hasRows {
		return
	}
	b.flush()
	b.forgetDeleted(p)
	b.tx.Queue(`DELETE FROM model.past_users WHERE tenant = $1 AND id = $2`, p.stream.Tenant, p.stream.ID)
	for _, table := range []string{"model.user_values", "model.past_values", "model.past_attributes"} {
		b.tx.Queue(`DELETE FROM `+table+` WHERE number = $1`, p.number)
	}
	b.clearState(p, &p.state)
}

// clearState has a user's row removed, and their last attributes counted no more.
func (b *batch) clearState(p *person, last *user.User) {
	b.counts.add(p.stream.Tenant, usermodel.AttributeValues(p.stream.Tenant, last.Attributes), -1)
	p.state, p.stateChanged = user.User{}, true
	p.lastSignIn, p.signInChanged = nil, false
}
