package users

import (
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// attributeCounts collects by how many users each row of the table attributes changes.
type attributeCounts map[attributeKey]int64

type attributeKey struct {
	tenant, name string
	kind         usermodel.Kind
}

// add counts the sorted values of a user's attributes, or with -1 takes them away.
func (c attributeCounts) add(tenant string, values []usermodel.Value, sign int64) {
	var counted [usermodel.KindObject + 1]bool
	for i, value := range values {
		if value.Path.Name == "" {
			continue
		}
		if i == 0 || values[i-1].Path != value.Path {
			clear(counted[:])
		}
		for _, kind := range []usermodel.Kind{usermodel.AnyKind, value.Kind} {
			if !counted[kind] {
				counted[kind] = true
				c[attributeKey{tenant, value.Path.Name, kind}] += sign
			}
		}
	}
}

func (c attributeCounts) queue(tx model.Tx) {
	var tenants []string
	var names [][]byte
	var kinds, changes []int64
	fewer := false
	for key, change := range c {
		if change != 0 {
			tenants = append(tenants, key.tenant)
			names = append(names, []byte(key.name))
			kinds = append(kinds, int64(key.kind))
			changes = append(changes, change)
			fewer = fewer || change < 0
		}
	}
	tx.Upsert("model.attributes", `ON CONFLICT (tenant, name, kind) DO UPDATE SET users = attributes.users + excluded.users`,
		pg.Text("tenant", tenants), pg.Bytes("name", names), pg.Int("kind", kinds), pg.Int("users", changes))
	if fewer { // A name can be personal data, so it goes with its last user.
		tx.Queue(`
			DELETE FROM model.attributes WHERE ctid = ANY (ARRAY(
				SELECT (SELECT ctid FROM model.attributes
				        WHERE tenant = k.tenant AND name = k.name AND kind = k.kind AND users = 0)
				FROM unnest($1::text[], $2::bytea[], $3::bigint[]) AS k (tenant, name, kind)))`,
			tenants, names, kinds)
	}
}
