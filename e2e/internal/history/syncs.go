package history

import "slices"

// checkSyncs judges the syncs, and then takes them and their events out of the history. Their users are
// theirs alone, are never deleted and keep their external ids.
func (c *checker) checkSyncs() {
	syncs := map[string]bool{}
	for _, op := range c.Ops {
		syncs[op.ID] = op.Kind == Sync
	}
	holders := map[string]string{}
	for _, e := range c.Log {
		if e.Type != userCreated || e.ExternalID == "" {
			continue
		}
		if other, taken := holders[e.ExternalID]; taken {
			c.broken(UniqueExternalID, "%s gave %s the external id %s of %s", e.RequestID, e.subject(), e.ExternalID, other)
		}
		holders[e.ExternalID] = e.subject()
	}
	for _, op := range c.Ops {
		for externalID, user := range op.Synced {
			if op.Succeeded() && holders[externalID] != user {
				c.broken(Durable, "%v\ngave %s to %s, and the log gives it to %q", op, externalID, user, holders[externalID])
			}
		}
	}
	c.Ops = slices.DeleteFunc(slices.Clone(c.Ops), func(op Op) bool { return op.Kind == Sync })
	c.Log = slices.DeleteFunc(slices.Clone(c.Log), func(e Event) bool { return syncs[e.RequestID] })
}
