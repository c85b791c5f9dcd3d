// Package aggregate runs a command on a stream: it loads the state, decides, appends with the claims
// that change, and waits until reads show the result.
package aggregate

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/admission"
	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Projections is what commands need to know of the read models.
type Projections interface {
	// Ready fails while a new event would not be projected promptly.
	Ready() error
	// Await returns once reads on every instance show the log up to a position.
	Await(ctx context.Context, position eventstore.Position) error
}

// Tenants is what commands need to know of the tenant that a stream belongs to.
type Tenants interface {
	TenantStatus(ctx context.Context, tenant string) (tenant.Status, error)
}

// Config holds what every Repository depends on.
type Config struct {
	// CountWrite is told once what a command is about to append, and may refuse it.
	CountWrite func(ctx context.Context, req command.Request, events []domain.Event, bytes int) error

	Log         eventstore.Store
	Keys        *keyring.Ring
	Projections Projections
	Tenants     Tenants
	Clock       command.Clock
	// Skipped, unless empty, is a type of event that no rule depends on. Loading leaves its payloads in the log.
	Skipped string
}

const (
	// StoreTimeout bounds a command up to its append. The wait for projections has a limit of its own.
	StoreTimeout = 5 * time.Second
	cacheBytes   = 4 << 20
)

// The ways in which the log fails a command.
var (
	ErrNotConfirmed = domain.Errorf(domain.CodeUnavailable,
		"the event log did not confirm the write in time; retry with the same Idempotency-Key")
	errNotRead  = domain.Errorf(domain.CodeUnavailable, "the event log is unavailable; nothing was stored")
	ErrTooLarge = domain.Errorf(domain.CodeTooLarge, "one write may change at most %d bytes", eventstore.MaxAppendBytes)
)

// State is what the events of a stream add up to.
type State[S any] interface {
	Evolve(domain.Event, domain.Stamp) S
}

// Repository runs commands on the streams of one kind.
type Repository[S State[S]] struct {
	Config
	// Excludes, if set, returns the values that no other stream may hold when a stream goes from one state to another.
	Excludes func(tenant string, before, after S) []string
	// Weigh, if set, returns what any write to a stream in a state weighs in Large, or 0 for an ordinary one.
	Weigh func(S) int
	Large *admission.Semaphore

	claims func(tenant string, s S) []string
	cache  *cache.Cache[streams.Name, *Snapshot[S]]
	// locks makes this instance's commands on a stream queue rather than conflict, and guards its snapshot.
	locks [1024]chan struct{}
	seed  maphash.Seed
}

// New returns a Repository. claims returns the unique values that a stream in a given state holds.
func New[S State[S]](c Config, claims func(string, S) []string) *Repository[S] {
	r := &Repository[S]{Config: c, claims: claims, seed: maphash.MakeSeed()}
	r.cache = cache.New(cache.Options[streams.Name, *Snapshot[S]]{
		MaxWeight: cacheBytes,
		// Forget drops an erased user at once. Expiry covers one that a command held just then.
		Lifetime: time.Hour,
		Weigh:    func(_ streams.Name, s *Snapshot[S]) uint32 { return s.weight() },
	})
	for i := range r.locks {
		r.locks[i] = make(chan struct{}, 1)
	}
	return r
}

// NewID draws the id of a stream that a request opens. Every attempt at a keyed operation gets the operation's own.
func NewID(req command.Request) string {
	if req.Operation.Keyed {
		return req.Operation.ID.String()
	}
	return uuid.Must(uuid.NewV7()).String()
}

// Command is a rule to apply to one stream.
type Command[S any] struct {
	Stream streams.Name
	// Owner is the user whose key seals the events, for a kind of stream that has no key of its own.
	Owner streams.Name
	// NewStream says that the stream's id was drawn for this operation, so that it is not worth reading first.
	NewStream bool
	// Decide may run several times, so it must be pure and quick.
	Decide func(S) ([]domain.Event, error)
	// BeforeAppend, unless nil, runs on the stream's present state once Decide has accepted it, before the append.
	// It may run again.
	BeforeAppend func(context.Context, S) error
	// Claimed returns the refusal when other streams hold values that the new state claims.
	// A rule that claims needs it.
	Claimed func(taken []string) error
}

// Outcome is the state that a command left, or that it was refused on.
type Outcome[S any] struct {
	State    S
	Time     time.Time
	Position eventstore.Position
	Refusal  error
}

// Receipt returns the position as a caller sees it.
func (o Outcome[S]) Receipt() command.Receipt { return command.Receipt{Position: o.Position.String()} }

// Execute runs a command and waits until reads agree with its answer, even if that is a refusal.
func (r *Repository[S]) Execute(ctx context.Context, req command.Request, c Command[S]) (Outcome[S], error) {
	if r.Weigh == nil {
		return r.execute(ctx, req, c)
	}
	// The weight is known only under the stream's lock, but to wait there would hold up the streams that share it.
	weight, ifSmall := 0, c
	ifSmall.Decide = func(state S) ([]domain.Event, error) {
		if weight = r.Weigh(state); weight > 0 {
			return nil, errLarge
		}
		return c.Decide(state)
	}
	result, err := r.execute(ctx, req, ifSmall)
	if !errors.Is(err, errLarge) {
		return result, err
	}
	result = Outcome[S]{}
	err = r.Large.Do(ctx, weight, func() (err error) {
		result, err = r.execute(ctx, req, c)
		return err
	})
	return result, err
}

var errLarge = errors.New("the stream is too large to write to without a permit")

func (r *Repository[S]) execute(ctx context.Context, req command.Request, c Command[S]) (Outcome[S], error) {
	if err := r.Projections.Ready(); err != nil {
		return Outcome[S]{}, err
	}
	result, err := r.store(ctx, req, c)
	switch {
	case errors.Is(err, eventstore.ErrTooLarge):
		return Outcome[S]{}, ErrTooLarge
	case errors.Is(err, eventstore.ErrUnavailable), errors.Is(err, context.DeadlineExceeded):
		return Outcome[S]{}, fmt.Errorf("%w: %w", ErrNotConfirmed, err)
	case err != nil:
		return Outcome[S]{}, err
	case errors.Is(result.Refusal, errLarge):
		return Outcome[S]{}, errLarge
	}
	if err := r.Projections.Await(ctx, result.Position); err != nil {
		return Outcome[S]{}, err
	}
	return result, result.Refusal
}

func (r *Repository[S]) store(ctx context.Context, req command.Request, c Command[S]) (result Outcome[S], err error) {
	err = r.withStreamLock(ctx, c.Stream, func(ctx context.Context, s *Snapshot[S], cached bool) (err error) {
		optimistic := c.BeforeAppend == nil && (cached || c.NewStream)
		result, err = r.DecideAndAppend(ctx, req, c, s, optimistic)
		return err
	})
	return result, err
}

// Load returns a stream's present state. Calls that queue for one stream share a read of the log.
func (r *Repository[S]) Load(ctx context.Context, stream streams.Name) (state S, err error) {
	calledAt := time.Now()
	err = r.withStreamLock(ctx, stream, func(ctx context.Context, s *Snapshot[S], _ bool) error {
		// A read that began after this call saw every event that was stored before it.
		if !s.loadedAt.After(calledAt) {
			began := time.Now()
			if err := s.CatchUp(ctx, r.Config, stream, ToTheEnd); err != nil {
				return err
			}
			s.loadedAt = began
		}
		state = s.State
		return nil
	})
	if errors.Is(err, eventstore.ErrUnavailable) || errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("%w: %w", errNotRead, err)
	}
	return state, err
}

// withStreamLock hands work the stream's snapshot, once no other work on this instance has it.
func (r *Repository[S]) withStreamLock(
	ctx context.Context, stream streams.Name, work func(context.Context, *Snapshot[S], bool) error,
) error {
	ctx, cancel := context.WithTimeout(ctx, StoreTimeout)
	defer cancel()
	lock := r.locks[maphash.Comparable(r.seed, stream)%uint64(len(r.locks))]
	select {
	case lock <- struct{}{}:
		defer func() { <-lock }()
	case <-ctx.Done():
		return ctx.Err()
	}

	s, cached := r.cache.Get(stream)
	if !cached {
		s = &Snapshot[S]{}
	}
	err := work(ctx, s, cached)
	// A new stream is as quick to read as any, and a bulk load must not push long ones out of the cache.
	// One that is sealed with another's key stays out too, since Forget would not find it.
	if s.tip.Version > 1 && stream.Kind.HasKey() {
		r.cache.Set(stream, s)
	}
	return err
}

// DecideAndAppend repeats until the command is stored or is refused on the stream's present state.
// If optimistic, it first tries the snapshot as it is: the append's expected version checks it for free.
func (r *Repository[S]) DecideAndAppend(
	ctx context.Context, req command.Request, c Command[S], s *Snapshot[S], optimistic bool,
) (Outcome[S], error) {
	counted := false
	for conflictedAt := int64(-1); ; optimistic = false {
		if !optimistic {
			if err := s.CatchUp(ctx, r.Config, c.Stream, ToTheEnd); err != nil {
				return Outcome[S]{}, err
			}
		}
		if version, done := s.operations[req.Operation.ID]; done {
			var then Snapshot[S]
			err := then.CatchUp(ctx, r.Config, c.Stream, version)
			return then.outcome(nil), err
		}
		events, refusal := c.Decide(s.State)
		if refusal != nil || len(events) == 0 {
			if optimistic {
				continue
			}
			return s.outcome(refusal), nil
		}
		if c.BeforeAppend != nil {
			if err := c.BeforeAppend(ctx, s.State); err != nil {
				return Outcome[S]{}, err
			}
		}

		err := r.append(ctx, req, c, s, events, counted)
		counted = true
		switch claimed, isClaimed := errors.AsType[*eventstore.ClaimedError](err); {
		case isClaimed && c.Claimed != nil:
			// Reads are to show the holder by the time that the caller is refused.
			head, err := r.Log.Head(ctx)
			return Outcome[S]{Position: head, Refusal: c.Claimed(claimed.Values)}, err
		case errors.Is(err, eventstore.ErrWrongVersion) && s.tip.Version != conflictedAt:
			conflictedAt = s.tip.Version
		case errors.Is(err, keyring.ErrErased) && !c.Stream.Kind.HasKey():
			return s.outcome(user.ErrNotFound), nil
		case errors.Is(err, keyring.ErrErased) && s.isEmpty() && !optimistic:
			// The id is that of an erased user whose events the log does not hold. It gets no new key.
			return s.outcome(user.ErrWasDeleted), nil
		case errors.Is(err, eventstore.ErrWrongVersion), errors.Is(err, keyring.ErrErased):
			// Catching up cannot repair a snapshot of erased data, or of a log that was since restored from a backup.
			*s = Snapshot[S]{}
		default:
			return s.outcome(nil), err
		}
	}
}

// Forget drops a stream from this instance's memory.
func (r *Repository[S]) Forget(stream streams.Name) { r.cache.Remove(stream) }
