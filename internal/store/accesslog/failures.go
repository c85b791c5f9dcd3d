package accesslog

import (
	"maps"
	"net/netip"
	"slices"
	"time"
)

// Within each failureWindow, so many failed sign-ins get an entry of their own. The rest are only counted.
const (
	failureWindow = 10 * time.Minute
	// failuresPerTarget is for each user and, where there is no such user, for each address.
	failuresPerTarget = 50
	// failuresPerTenant holds for attempts on users and, apart from those, for all others.
	failuresPerTenant = 1000
)

// failureBudget bounds what strangers can add. Each tenant has its own, and a flood hides no attempt on a user,
// as each user has a count.
type failureBudget struct {
	since    time.Time
	byTarget map[target]int
	byTenant map[tenantShare]int
	counts   map[countKey]Entry
}

type (
	target struct {
		tenant, userID string
		address        netip.Addr
	}
	tenantShare struct {
		tenant string
		onUser bool
	}
	countKey struct {
		Source
		userID string
	}
)

// admit reports whether a failure gets an entry. If not, it has been counted.
func (f *failureBudget) admit(e Entry) bool {
	if f.byTarget == nil {
		f.byTarget, f.byTenant = map[target]int{}, map[tenantShare]int{}
	}
	at := target{tenant: e.Tenant, address: e.Address}
	if len(e.Users) > 0 {
		at = target{tenant: e.Tenant, userID: e.Users[0]}
	}
	share := tenantShare{tenant: e.Tenant, onUser: at.userID != ""}
	if f.byTarget[at] < failuresPerTarget && f.byTenant[share] < failuresPerTenant {
		f.byTarget[at]++
		f.byTenant[share]++
		return true
	}
	if f.counts == nil {
		f.counts = map[countKey]Entry{}
	}
	key := countKey{Source{Tenant: e.Tenant, Kind: e.Kind, Actor: Anonymous}, at.userID}
	f.counts[key] = Entry{Source: key.Source, Time: e.Time, Users: e.Users, Count: f.counts[key].Count + 1}
	return false
}

// renew starts a new window, if one is due.
func (f *failureBudget) renew(now time.Time) bool {
	if now.Sub(f.since) < failureWindow {
		return false
	}
	f.since, f.byTarget, f.byTenant = now, nil, nil
	return true
}

func (f *failureBudget) takeCounts() []Entry {
	counts := slices.Collect(maps.Values(f.counts))
	f.counts = nil
	return counts
}
