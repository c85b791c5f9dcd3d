package commands

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/streams"
)

const (
	// storeLimit bounds a command up to its append. The wait for projections has a limit of its own.
	storeLimit = 5 * time.Second
	cacheBytes = 4 << 20
)

var (
	errNotConfirmed = domain.Errorf(domain.CodeUnavailable,
		"the event log did not confirm the write in time; retry with the same Idempotency-Key")
	errNotRead  = domain.Errorf(domain.CodeUnavailable, "the event log is unavailable; nothing was stored")
	errTooLarge = domain.Errorf(domain.CodeTooLarge, "one write may change at most %d bytes", eventstore.MaxAppendBytes)
)

// state is what the events of a stream add up to.
type state[S any] interface {
	Evolve(domain.Event, domain.Stamp) S
}

// aggregate runs commands on the streams of one kind.
type aggregate[S state[S]] struct {
	Config
	// claims returns the unique values that a stream in a given state holds.
	claims func(tenant string, s S) []string
	cache  *cache.Cache[streams.Name, *snapshot[S]]
	// turns makes this instance's commands on a stream queue rather than conflict, and guards its snapshot.
	turns [1024]chan struct{}
	seed  maphash.Seed
}

// newAggregate enters the aggregate in all, so that its claims move with the log.
func newAggregate[S state[S]](c Config, all kinds, kind streams.Kind, claims func(string, S) []string) *aggregate[S] {
	a := &aggregate[S]{Config: c, claims: claims, seed: maphash.MakeSeed()}
	all[kind] = a
	a.cache = cache.New(cache.Options[streams.Name, *snapshot[S]]{
		Most: cacheBytes,
		// Forget drops an erased user at once. Expiry covers one that a command held just then.
		Lifetime: time.Hour,
		Weigh:    func(_ streams.Name, s *snapshot[S]) uint32 { return s.weight() },
	})
	for i := range a.turns {
		a.turns[i] = make(chan struct{}, 1)
	}
	return a
}

// newID draws the id of a stream that a request opens. Every attempt at a keyed operation gets the operation's own.
func (a *aggregate[S]) newID(req Request, kind streams.Kind) string {
	if req.Operation.Keyed {
		return req.Operation.ID.String()
	}
	return a.Keys.NewID(streams.Prefix(kind, req.Tenant))
}

// command is a rule to apply to one stream.
type command[S any] struct {
	stream streams.Name
	// owner is the user whose key seals the events, for a kind of stream that has no key of its own.
	owner streams.Name
	// opens says that the stream's id was drawn for this operation, so that it is not worth reading first.
	opens bool
	// decide may run several times, so it must be pure and quick.
	decide func(S) ([]domain.Event, error)
	// prepare, unless nil, runs on the stream's present state once decide has accepted it, before the append. It may run again.
	prepare func(context.Context, S) error
	// claimed is the refusal when another stream holds a value that the new state claims.
	claimed error
}

// outcome is the state that a command left, or that it was refused on.
type outcome[S any] struct {
	state    S
	time     time.Time
	position eventstore.Position
	refusal  error
}

func (o outcome[S]) receipt() Receipt { return Receipt{Position: o.position.String()} }

// execute runs a command and waits until reads agree with its answer, even if that is a refusal.
func (a *aggregate[S]) execute(ctx context.Context, req Request, c command[S]) (outcome[S], error) {
	if err := a.Projections.Ready(); err != nil {
		return outcome[S]{}, err
	}
	result, err := a.store(ctx, req, c)
	switch {
	case errors.Is(err, eventstore.ErrTooLarge):
		return outcome[S]{}, errTooLarge
	case errors.Is(err, eventstore.ErrUnavailable), errors.Is(err, context.DeadlineExceeded):
		return outcome[S]{}, fmt.Errorf("%w: %w", errNotConfirmed, err)
	case err != nil:
		return outcome[S]{}, err
	}
	if err := a.Projections.Await(ctx, result.position); err != nil {
		return outcome[S]{}, err
	}
	return result, result.refusal
}

func (a *aggregate[S]) store(ctx context.Context, req Request, c command[S]) (result outcome[S], err error) {
	err = a.inTurn(ctx, c.stream, func(ctx context.Context, s *snapshot[S], cached bool) (err error) {
		result, err = a.decideAndAppend(ctx, req, c, s, c.prepare == nil && (cached || c.opens))
		return err
	})
	return result, err
}

// load returns a stream's present state.
func (a *aggregate[S]) load(ctx context.Context, stream streams.Name) (state S, err error) {
	err = a.inTurn(ctx, stream, func(ctx context.Context, s *snapshot[S], _ bool) error {
		err := s.catchUp(ctx, a.Config, stream, toTheEnd)
		state = s.state
		return err
	})
	if errors.Is(err, eventstore.ErrUnavailable) || errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("%w: %w", errNotRead, err)
	}
	return state, err
}

// inTurn hands work the stream's snapshot, once no other work on this instance has it.
func (a *aggregate[S]) inTurn(ctx context.Context, stream streams.Name, work func(context.Context, *snapshot[S], bool) error) error {
	ctx, cancel := context.WithTimeout(ctx, storeLimit)
	defer cancel()
	turn := a.turns[maphash.Comparable(a.seed, stream)%uint64(len(a.turns))]
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}

	s, cached := a.cache.Get(stream)
	if !cached {
		s = &snapshot[S]{}
	}
	err := work(ctx, s, cached)
	// A new stream is as quick to read as any, and a bulk load must not push long ones out of the cache.
	// One that is sealed with another's key stays out too, since Forget would not find it.
	if s.tip.Version > 1 && stream.Kind.HasKey() {
		a.cache.Set(stream, s)
	}
	return err
}

// decideAndAppend repeats until the command lands or is refused on the stream's present state.
// With guess, it first tries the snapshot as it is: the append's expected version checks it for free.
func (a *aggregate[S]) decideAndAppend(ctx context.Context, req Request, c command[S], s *snapshot[S], guess bool) (outcome[S], error) {
	for conflictedAt := int64(-1); ; guess = false {
		if !guess {
			if err := s.catchUp(ctx, a.Config, c.stream, toTheEnd); err != nil {
				return outcome[S]{}, err
			}
		}
		if version, done := s.operations[req.Operation.ID]; done {
			var then snapshot[S]
			err := then.catchUp(ctx, a.Config, c.stream, version)
			return then.outcome(nil), err
		}
		events, refusal := c.decide(s.state)
		if refusal != nil || len(events) == 0 {
			if guess {
				continue
			}
			return s.outcome(refusal), nil
		}
		if c.prepare != nil {
			if err := c.prepare(ctx, s.state); err != nil {
				return outcome[S]{}, err
			}
		}

		switch err := a.append(ctx, req, c, s, events); {
		case errors.Is(err, eventstore.ErrClaimed):
			head, err := a.Log.Head(ctx)
			return outcome[S]{position: head, refusal: c.claimed}, err
		case errors.Is(err, eventstore.ErrWrongVersion) && s.tip.Version != conflictedAt:
			conflictedAt = s.tip.Version
		case errors.Is(err, keyring.ErrErased) && !c.stream.Kind.HasKey():
			return s.outcome(user.ErrNotFound), nil
		case errors.Is(err, eventstore.ErrWrongVersion), errors.Is(err, keyring.ErrErased):
			// Reading on cannot mend a snapshot of erased data, or of a log that was since restored from a backup.
			*s = snapshot[S]{}
		default:
			return s.outcome(nil), err
		}
	}
}
