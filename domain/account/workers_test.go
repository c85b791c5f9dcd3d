package account_test

import (
	"errors"
	"strconv"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// world holds the streams of two users and three organisations. An id is an index.
type world struct {
	users [2]user.User
	orgs  [3]account.Account
}

func id(n int) string       { return strconv.Itoa(n) }
func org(n int) account.Ref { return account.Ref{ID: id(n), Shared: true} }

// run applies a rule to one stream, atomically, as an append at an expected version does.
func run[S interface {
	Evolve(domain.Event, domain.Stamp) S
}](state *S) func([]domain.Event, error) error {
	return func(events []domain.Event, err error) error {
		for _, event := range events {
			*state = (*state).Evolve(event, domain.Stamp{})
		}
		return err
	}
}

// step is where a worker is. Each step touches one stream, in the order in which the commands do.
type step int

const (
	done step = iota
	count
	note
	grant
	open
	revoke
	tryDelete
	start
	resume
	mark
	leave
	abandon
	settle
)

// worker is a request that is under way, with what it has read so far.
type worker struct {
	next       step
	user, org  int
	role       domain.Role
	erase      bool
	departures int64
	noted      []account.Ref
	at         int // in noted
	theirs     account.Leaving
	gone       bool
}

func (k worker) advance(w *world) worker {
	u := &w.users[k.user]
	if k.next >= tryDelete {
		return k.advanceDeletion(w, u)
	}
	o, was := &w.orgs[k.org], k.next
	switch k.next = done; was {
	case count:
		k.next, k.departures = note, o.Departures
	case note:
		if u.Exists() && run(u)(u.Account.NoteGrant(org(k.org), "")) == nil {
			if k.next = grant; k.role == "" {
				k.next = open
			}
		}
	case grant:
		if errors.Is(run(o)(o.Grant(account.Ref{ID: id(k.user)}, k.role, k.departures)), account.ErrGrantRaced) {
			k.next = count
		}
	case open:
		_ = run(o)(o.Open(account.TypeOrganization, id(k.user)))
	default:
		_ = run(o)(o.Revoke(id(k.user)))
	}
	return k
}

func (k worker) advanceDeletion(w *world, u *user.User) worker {
	then := func(next step) worker {
		if k.next, k.at, k.theirs, k.gone = next, 0, u.Account.Leaving, !u.Exists(); len(k.noted) == 0 {
			k.next = done
		}
		return k
	}
	switch k.next {
	case tryDelete:
		if k.next = done; errors.Is(run(u)(u.Delete(k.erase)), user.ErrMustLeave) {
			k.next = start
		}
	case start:
		if u.Exists() {
			_ = run(u)(u.Account.StartLeaving(k.erase, ""))
		}
		k.noted = u.Account.Noted
		return then(mark)
	case resume:
		if k.noted = u.Account.Noted; u.Account.Leaving.InProgress {
			return then(mark)
		}
		k.noted = nil
		for n, o := range w.orgs {
			if o.GrantOf(id(k.user)).Leaving != 0 {
				k.noted = append(k.noted, org(n))
			}
		}
		return then(settle)
	case leave:
		_ = run(u)(u.Leave(k.theirs.Attempt, k.theirs.Erase))
		return then(settle)
	case abandon:
		_ = run(u)(u.Account.AbandonLeaving(k.theirs.Attempt))
		return then(settle)
	default:
		o := &w.orgs[k.noted[k.at].ID[0]-'0']
		if k.at++; k.next == settle {
			if _ = run(o)(o.ResolveLeaving(id(k.user), k.gone, k.theirs)); k.at == len(k.noted) {
				k.next = done
			}
		} else if run(o)(o.MarkLeaving(id(k.user), k.theirs.Attempt)) != nil {
			k.next = abandon
		} else if k.at == len(k.noted) {
			k.next = leave
		}
	}
	return k
}

func (w world) after(workers ...worker) world {
	for _, k := range workers {
		for k.next != done {
			k = k.advance(&w)
		}
	}
	return w
}
