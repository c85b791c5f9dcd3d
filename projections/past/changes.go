package past

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// evolve applies an event to a user's state, and moves the spans of all that it changes.
func (b *batch) evolve(p *person, e *codec.Envelope) error {
	before := p.state
	p.state = before.Evolve(e.Event, e.Stamp())
	after := p.state
	if !after.Exists() {
		return nil
	}
	p.createdAt = after.CreatedAt

	keys := slices.Collect(maps.Keys(after.Attributes))
	if before.Exists() {
		keys = changedAttributes(e)
	} else {
		b.signIn(p, after.SignedInElsewhere, p.clock)
	}
	if err := b.changeVersion(p, before, after); err != nil {
		return err
	}
	b.changeValues(p, near(keys, before), near(keys, after))
	return b.changeAttributes(p, keys, before.Attributes, after.Attributes)
}

func changedAttributes(e *codec.Envelope) []string {
	changed, _ := e.Event.(user.AttributesChanged)
	keys := slices.AppendSeq(slices.Clone(changed.Removed), maps.Keys(changed.Set))
	slices.Sort(keys)
	return slices.Compact(keys)
}

// near returns a user with only the attributes that may share a path with some keys, as "a.b" does with "a".
// So the cost of an event follows its own size, and not the user's.
func near(keys []string, u user.User) *user.User {
	root := func(key string) string {
		first, _, _ := strings.Cut(key, ".")
		return first
	}
	roots := map[string]bool{}
	for _, key := range keys {
		roots[root(key)] = true
	}
	kept := freeform.Object{}
	for key, value := range u.Attributes {
		if roots[root(key)] {
			kept[key] = value
		}
	}
	u.Attributes = kept
	return &u
}

func (b *batch) changeValues(p *person, before, after *user.User) {
	had, has := usermodel.Values(p.stream.Tenant, before), usermodel.Values(p.stream.Tenant, after)
	for _, value := range usermodel.Difference(had, has) {
		b.values.end(keyOf(p, value), p.clock)
	}
	for _, value := range usermodel.Difference(has, had) {
		b.values.start(keyOf(p, value), valueRow{p, value}, p.clock)
	}
}

func (b *batch) changeAttributes(p *person, keys []string, before, after freeform.Object) error {
	for _, key := range keys {
		path := usermodel.NewPath(p.stream.Tenant, usermodel.PathAttributes+"."+key)
		at := attributeKey{p.number, path.ID}
		if _, had := before[key]; had {
			b.attributes.end(at, p.clock)
		}
		if value, has := after[key]; has {
			object, err := compactjson.Marshal(freeform.Object{key: value})
			if err != nil {
				return err
			}
			b.attributes.start(at, object[len("{"):len(object)-len("}")], p.clock)
		}
	}
	return nil
}

func (b *batch) changeVersion(p *person, before, after user.User) error {
	before.Attributes, after.Attributes = nil, nil
	old, err := usermodel.NewRow(p.stream.ID, before)
	if err != nil {
		return err
	}
	row, err := usermodel.NewRow(p.stream.ID, after)
	if err != nil {
		return err
	}
	p.private = row.Private
	searchText := usermodel.SearchText(&after)
	if before.Exists() {
		if bytes.Equal(old.Document, row.Document) && usermodel.SearchText(&before) == searchText {
			return nil
		}
		b.versions.end(p.stream, p.clock)
	}
	b.versions.start(p.stream, versionRow{
		number: p.number, createdAt: after.CreatedAt, updatedAt: after.UpdatedAt,
		emailKey: after.Email.Key(), nameKey: usermodel.NameKey(after.Profile.DisplayName),
		searchText: searchText, document: row.Document,
	}, p.clock)
	return nil
}

// signIn moves a user's last sign-in, and never back. The new one holds since a time.
func (b *batch) signIn(p *person, at, since time.Time) {
	if at = at.Truncate(time.Millisecond); !at.After(p.signedInAt) {
		return
	}
	path := usermodel.NewPath(p.stream.Tenant, usermodel.PathLastSignIn)
	if !p.signedInAt.IsZero() {
		b.values.end(keyOf(p, usermodel.TimeValue(path, p.signedInAt)), since)
	}
	value := usermodel.TimeValue(path, at)
	b.values.start(keyOf(p, value), valueRow{p, value}, since)
	p.signedInAt, p.changed = at, true
}

// endValues ends all of a user's spans at their deletion, also those that another instance's clock had end later.
func (b *batch) endValues(p *person) {
	b.flush()
	b.cut("model.versions", p.clock, `tenant = $2 AND id = $3`, p.stream.Tenant, p.stream.ID)
	b.cut("model.attributes", p.clock, `number = $2`, p.number)
	b.cut("model.user_values", p.clock, `number = $2`, p.number)
	p.state, p.private, p.signedInAt = user.User{}, nil, time.Time{}
}

// erase removes all but a user's outline.
func (b *batch) erase(p *person) {
	b.flush()
	b.tx.Queue(`DELETE FROM model.versions WHERE tenant = $1 AND id = $2`, p.stream.Tenant, p.stream.ID)
	b.tx.Queue(`DELETE FROM model.attributes WHERE number = $1`, p.number)
	b.tx.Queue(`DELETE FROM model.user_values WHERE number = $1`, p.number)
	p.erased, p.personalData = true, personalData{}
}
