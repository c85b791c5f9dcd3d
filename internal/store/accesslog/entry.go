// Package accesslog keeps the access log: who was shown whose data, who changed it from where, and who failed to
// sign in. It is no part of the event log, as it has a retention and strangers can add to it.
package accesslog

import (
	"hash/crc32"
	"math"
	"net/netip"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Kind says what an entry records.
type Kind string

// The kinds of entry.
const (
	UserRead     Kind = "user_read"
	UsersListed  Kind = "users_listed"
	HistoryRead  Kind = "history_read"
	Download     Kind = "download"
	Export       Kind = "export"
	Backup       Kind = "backup"
	Change       Kind = "change"
	SignInFailed Kind = "sign_in_failed"
	LockedOut    Kind = "locked_out"
)

// Kinds lists every Kind.
var Kinds = []Kind{UserRead, UsersListed, HistoryRead, Download, Export, Backup, Change, SignInFailed, LockedOut}

// Anonymous is the actor of a failed sign-in.
var Anonymous = domain.Actor{Kind: "anonymous"}

// Source is what the entries of one row share.
type Source struct {
	// Tenant is empty for the installation as a whole.
	Tenant string
	Kind   Kind
	Actor  domain.Actor
	// Address is zero where it is unknown, or was erased.
	Address netip.Addr
	// Route is a method and the template of a path.
	Route string
	// Method is what a failed sign-in was tried with.
	Method string
	// Everyone marks an export or a backup of all users.
	Everyone bool
}

// Entry is one request's record.
type Entry struct {
	Source
	Time      time.Time
	RequestID string
	// Users holds the ids of those whom it concerns. For a change to a shared account, it holds the account's.
	Users []string
	// Count, unless zero, is how many failed sign-ins the entry stands for.
	Count int
}

// owner names the data key that seals the address, so that it goes with the erasure of the person whose it is
// likely to be. It is empty for the addresses of programs and operators.
func (e Entry) owner() string {
	switch {
	case e.Actor.Kind == domain.ActorUser:
		return streams.User(e.Tenant, e.Actor.ID).String()
	case e.Actor == Anonymous && len(e.Users) == 1:
		return streams.User(e.Tenant, e.Users[0]).String()
	}
	return ""
}

// everyoneBucket is the bucket of the rows that concern all users.
const everyoneBucket int16 = -1

// bucket is what the index holds in place of a user. With so few keys, it is cheap to add to. Stored rows depend on it.
func bucket(tenant, userID string) int16 {
	return int16(crc32.ChecksumIEEE([]byte(tenant+"/"+userID)) & math.MaxInt16)
}
