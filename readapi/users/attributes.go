package users

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// maxAttributes is the number of attributes that AttributeStats lists.
const maxAttributes = 1000

// AttributeStats lists the attributes that a tenant's users have.
type AttributeStats struct {
	Attributes []AttributeUse `json:"attributes" doc:"The most used first."`
	Other      int            `json:"other,omitzero" minimum:"0" doc:"How many paths there are beyond the first 1,000."`
}

// AttributeUse describes the values at one path.
type AttributeUse struct {
	Path  string   `json:"path" doc:"As a filter spells it."`
	Types []string `json:"types" doc:"Of number, string, boolean and object. An array has the types of its elements."`
	Count int      `json:"count" minimum:"1" doc:"How many users have a value there."`
	path  filter.Path
}

// Attributes returns the attributes in use.
func (s *Service) Attributes(ctx context.Context, caller domain.Caller, tenant string) (AttributeStats, error) {
	if err := caller.Authorize(domain.ReadUsers, tenant); err != nil {
		return AttributeStats{}, err
	}
	var all int
	uses, err := pg.Scan(ctx, s.pool, `
		SELECT name, array_agg(kind ORDER BY kind) FILTER (WHERE kind <> $2), max(users), count(*) OVER ()
		FROM rollbook_users.attributes WHERE tenant = $1
		GROUP BY name ORDER BY max(users) DESC, name LIMIT $3`,
		[]any{tenant, int64(usermodel.AnyKind), maxAttributes},
		func(row pgx.CollectableRow) (use AttributeUse, _ error) {
			var name []byte
			var kinds []int64
			err := row.Scan(&name, &kinds, &use.Count, &all)
			use.path = filter.Path(name)
			use.Path = use.path.String()
			for _, kind := range kinds {
				use.Types = append(use.Types, usermodel.Kind(kind).String())
			}
			return use, err
		})
	if err != nil {
		return AttributeStats{}, listError("list attributes", err)
	}
	return AttributeStats{Attributes: append([]AttributeUse{}, uses...), Other: all - len(uses)}, nil
}
