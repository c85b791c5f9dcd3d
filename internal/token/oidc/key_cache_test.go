package oidc

import (
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// longLived outlasts every skip of the clock.
var longLived = says{Expires: time.Now().Add(1000 * time.Hour)}

func TestCallersShareOneFetch(t *testing.T) {
	f := newFixture(t)
	var callers sync.WaitGroup
	for n := range 20 {
		callers.Go(func() { f.wantValid(f.Token(says{Subject: strconv.Itoa(n)})) })
	}
	callers.Wait()
	f.wantFetches(1)
}

func TestANewKeyWorksAtOnceAndAWithdrawnOneUntilTheCacheEnds(t *testing.T) {
	f := newFixture(t)
	old := f.Token(longLived)
	f.wantValid(old)
	f.Rotate()
	f.wantValid(f.Token(longLived))
	f.WithdrawOldKeys()
	f.skip(59 * time.Minute)
	f.wantValid(old)
	f.wantFetches(2)
	f.skip(2 * time.Minute)
	f.wantRefused(old, "does not publish")
	f.wantFetches(3)
}

func TestUnknownKeysCannotHammerTheIssuer(t *testing.T) {
	f := newFixture(t)
	for round := range 2 {
		for n := range 2 * fetchBurst {
			f.wantRefused(f.Token(says{Header: members{"kid": strconv.Itoa(n)}}), "does not publish")
		}
		f.wantFetches(fetchBurst + round)
		f.wantValid(f.Token(says{}))
		f.skip(fetchEvery)
	}
}

func TestOldKeysServeWhileTheIssuerIsDown(t *testing.T) {
	f := newFixture(t)
	token := f.Token(longLived)
	f.Down()
	f.wantError(token, domain.CodeUnavailable, "cannot be fetched")
	f.Up()
	f.wantValid(token)

	f.Down()
	f.skip(48 * time.Hour)
	f.wantValid(token)
	f.wantRefused(f.Token(says{Expires: longLived.Expires, Header: members{"kid": "new"}}), "cannot be fetched")
	f.skip(time.Hour)
	f.wantValid(token)
}

func TestASilentIssuerIsGivenUpOn(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	silent := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	defer silent.Close()
	f.trusted[0].KeysURL = silent.URL
	f.wantError(f.Token(says{}), domain.CodeUnavailable, "cannot be fetched")
}
