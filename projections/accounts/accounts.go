// Package accounts holds the shared accounts, and those users' own that any event has touched. The rest
// have no row, so that creating a user costs nothing here.
package accounts

import (
	"encoding/json"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/accountmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:         "accounts",
	Version:      2,
	Tables:       accountmodel.Tables,
	Personal:     true,
	PersonalKeys: []string{"facet"},
	Handles: []domain.Event{
		account.Opened{}, account.StandingChanged{}, account.DetailsChanged{}, account.Synced{},
		account.Saved[account.Name]{}, account.Reviewed[account.Name]{}, account.Removed[account.Name]{},
		account.Saved[account.Identification]{}, account.Reviewed[account.Identification]{},
		account.Removed[account.Identification]{},
		account.Saved[account.Location]{}, account.Removed[account.Location]{},
		account.Closed{}, user.Deleted{}, user.Erased{},
	},
	Prepare: prepare,
}

func prepare(tx model.Tx, events []codec.Envelope) model.Writer {
	var tenants, ids []string
	for _, e := range events {
		tenants = append(tenants, e.Stream.Tenant)
		ids = append(ids, e.Stream.ID)
	}
	type key struct{ tenant, id string }
	stored := map[key]account.Account{}
	var k key
	var state []byte
	tx.QueueRows(`
		SELECT k.tenant, k.id, a.state
		FROM unnest($1::text[], $2::text[]) AS k (tenant, id),
		LATERAL (SELECT state FROM model.accounts WHERE tenant = k.tenant AND id = k.id LIMIT 1) a`,
		[]any{tenants, ids}, []any{&k.tenant, &k.id, &state},
		func() error {
			var a account.Account
			err := json.Unmarshal(state, &a)
			stored[k] = a
			return err
		})
	return func(tx model.Tx, events []codec.Envelope) error {
		for _, e := range events {
			k := key{e.Tenant, e.Stream.ID}
			before := stored[k]
			switch event := e.Event.(type) {
			case account.Closed, user.Deleted:
				delete(stored, k)
				dropFacets(tx, e.Stream, before)
				tx.Queue(`DELETE FROM model.accounts WHERE tenant = $1 AND id = $2`, k.tenant, k.id)
			case account.Event:
				stored[k] = before.Evolve(event, e.Stamp())
				if err := writeAccount(tx, e.Stream, before, stored[k]); err != nil {
					return err
				}
			case user.Erased:
				tx.Queue(`DELETE FROM model.syncs WHERE tenant = $1 AND id = $2`, k.tenant, k.id)
			case account.Synced:
				// One that raced with its user's erasure comes after it in the log, and must leave no row.
				tx.Queue(`
					INSERT INTO model.syncs AS s (tenant, id, synced_at)
					SELECT $1, $2, $3 FROM data_keys WHERE owner = $4 AND erased_at IS NULL
					ON CONFLICT (tenant, id) DO UPDATE SET synced_at = greatest(s.synced_at, excluded.synced_at)`,
					e.Tenant, event.UserID, e.Time, e.Key)
			}
		}
		return nil
	}
}

func writeAccount(tx model.Tx, stream streams.Name, before, after account.Account) error {
	state, err := compactjson.Marshal(after)
	standing := after.Standing.InEffect()
	tx.Queue(`
		INSERT INTO model.accounts (tenant, id, type, status, shared, name, folded_name, state)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
		ON CONFLICT (tenant, id) DO UPDATE
		SET type = excluded.type, status = excluded.status, name = excluded.name, folded_name = excluded.folded_name,
		    state = excluded.state`,
		stream.Tenant, stream.ID, standing.Type, standing.Status, after.Opened,
		after.Details.Name, usermodel.Fold(after.Details.Name), state)
	if facets := accountmodel.Facets(after); !slices.Equal(facets, accountmodel.Facets(before)) {
		dropFacets(tx, stream, before)
		tx.Queue(`INSERT INTO model.facets (tenant, facet, id) SELECT $1, unnest($2::text[]), $3`, stream.Tenant, facets, stream.ID)
	}
	return err
}

func dropFacets(tx model.Tx, stream streams.Name, of account.Account) {
	for _, facet := range accountmodel.Facets(of) {
		tx.Queue(`DELETE FROM model.facets WHERE tenant = $1 AND facet = $2 AND id = $3`, stream.Tenant, facet, stream.ID)
	}
}
