// Package conformance holds the tests that every eventstore.Store must pass.
//
// They assume no more than the contract does: the log may hold other records and have other
// writers, positions may be sparse, and a contested claim may leave fences behind.
package conformance

import (
	"context"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// caseTimeout turns a store that hangs into a test that fails.
const caseTimeout = time.Minute

var cases = []struct {
	name string
	run  func(*suite)
}{
	{"versions count from one", versionsCountFromOne},
	{"a wrong version writes nothing", wrongVersionWritesNothing},
	{"one racer gets each version", oneRacerGetsEachVersion},
	{"a loser fails nobody else", loserFailsNobodyElse},
	{"readers never see part of an append", appendsAreAtomic},
	{"every byte is kept", everyByteIsKept},
	{"the size limit is exact", sizeLimitIsExact},
	{"malformed appends are refused", malformedAppendsAreRefused},
	{"a fence takes up a version", fenceTakesUpAVersion},

	{"a retry writes nothing", retryWritesNothing},
	{"simultaneous retries write once", simultaneousRetriesWriteOnce},
	{"a retry that differs is a conflict", differingRetryConflicts},
	{"a retry leaves claims as they are", retryLeavesClaimsAlone},
	{"a cancelled append can be retried", cancelledAppendCanBeRetried},

	{"a claim lasts until its holder releases it", claimLastsUntilReleased},
	{"a refused append changes no claim", refusedAppendChangesNoClaim},
	{"a refusal names the claims that failed", refusalNamesTheFailedClaims},
	{"a wrong version wins over a claim", wrongVersionWinsOverClaim},
	{"names are compared exactly", namesAreExact},
	{"an excluded value must be free, and stays so", exclusionTakesNothing},
	{"one of the racers who exclude each other wins", oneOfExcludingRacersWins},
	{"one racer gets a claim", oneRacerGetsAClaim},
	{"a claim that changes hands has one holder", claimHasOneHolder},

	{"a stream is read in pages", streamIsPaged},
	{"a stream is read without the data of one type", streamOmitsDataOfOneType},
	{"a missing stream is empty", missingStreamIsEmpty},
	{"the log is read in pages", logIsPaged},
	{"the head is the last record", headIsTheLastRecord},
	{"the log reaches the positions that it gave out", logReachesWhatItGaveOut},
	{"reads end with their context", readsEndWithTheirContext},

	{"followers skip and reorder nothing", followersMissNothing},
	{"following starts at the zero position", followingStartsAtZero},
	{"following resumes from Through", followingResumes},
	{"a stalled follower holds up nobody", stalledFollowerCatchesUp},
	{"following ends with its context", followingEndsWithItsContext},
}

// Run tests a store. Each call of open returns another instance on one and the same log, and
// sees to it that the instance is closed when the given test ends.
func Run(t *testing.T, open func(*testing.T) eventstore.Store) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), caseTimeout)
			defer cancel()
			s := &suite{T: t, ctx: ctx, a: open(t), b: open(t), prefix: "test/" + uuid.NewString() + "/"}
			s.start = s.head(s.a)
			c.run(s)
		})
	}
}
