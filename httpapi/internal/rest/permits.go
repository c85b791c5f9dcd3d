package rest

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/rollbook/rollbook/httpapi/internal/limits"
	"github.com/rollbook/rollbook/internal/admission"
	"github.com/rollbook/rollbook/readapi/paging"
)

// holdHeaders counts long headers for as long as their request lasts, which for a stream has no limit.
// It never waits, and its refusal is not delayed, as the memory is taken already.
func (s *Server) holdHeaders(r *http.Request) (release func(), _ error) {
	cost := limits.HeaderCost(r)
	if cost == 0 {
		return func() {}, nil
	}
	permit, err := s.Limits.Headers.TryAcquire(admission.Caller{Network: admission.NetworkOf(s.Proxies.client(r))}, cost)
	if err != nil {
		return nil, err
	}
	return permit.Release, nil
}

// identify authenticates a request, and has all its further work counted against its caller.
func (s *Server) identify(route *Route, w *Trace, r *Request) error {
	caller := admission.Caller{Network: admission.NetworkOf(r.Address)}
	permit, err := s.Limits.Authentications.Acquire(r.Context(), caller, 1)
	if err != nil {
		return err
	}
	defer permit.Release()
	if err := s.authenticate(route, w, r); err != nil {
		return err
	}
	if r.Caller.Kind != "" {
		caller = admission.Caller{ID: r.Caller.ID}
	}
	caller.Tenant, caller.Activity = r.Tenant, &s.Limits.Activity
	if r.Tenant != "" {
		s.Limits.Activity.Record(r.Tenant)
	}
	w.caller = caller
	w.transfer.SetCaller(caller)
	r.Request = r.WithContext(admission.WithCaller(r.Context(), caller))
	return nil
}

// reserveReply waits for the memory of a reply that may be large, before anything is read into it.
func reserveReply(route *Route, w *Trace, r *Request) error {
	size := 0
	switch {
	case route.TransfersFile:
		size = maxUploadBytes
	case route.isPaged():
		limit, _ := strconv.Atoi(r.URL.Query().Get("limit")) // The handler refuses a bad one.
		size = min(max(limit, 0), paging.MaxLimit) * paging.InlineBytes
	}
	if size <= streamBytes {
		return nil
	}
	return w.transfer.Reserve(r.Context(), size)
}

// withPermits runs a handler under the permits that its route and its body need.
func (s *Server) withPermits(route *Route, w *Trace, r *Request) (Reply, error) {
	needs := [...]struct {
		semaphore *admission.Semaphore
		weight    int
	}{
		{s.Limits.Requests, 1},
		{s.Limits.Files, oneIf(route.TransfersFile)},
		{s.Limits.LargeWrites, writeCost(route, r)},
		{s.Limits.SlowQueries, oneIf(route.isSlowQuery(r))},
	}
	for _, need := range needs {
		if need.weight == 0 {
			continue
		}
		permit, err := need.semaphore.Acquire(r.Context(), w.caller, need.weight)
		if err != nil {
			return Reply{}, err
		}
		defer permit.Release()
	}
	return s.answer(*route, w, r)
}

func (route *Route) isPaged() bool { return slices.Contains(route.queryNames, "limit") }

func (route *Route) isSlowQuery(r *Request) bool {
	isLookup := route.LookupParam != "" && r.URL.Query().Has(route.LookupParam)
	return !isLookup && (route.SlowQuery || route.isPaged())
}

// writeCost leaves out files, whose content no read model holds.
func writeCost(route *Route, r *Request) int {
	if route.TransfersFile {
		return 0
	}
	return limits.WriteCost(r.Content)
}

func oneIf(applies bool) int {
	if applies {
		return 1
	}
	return 0
}
