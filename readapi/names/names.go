// Package names says what the users, organisations, keys and apps behind ids are called, and finds them by name.
// Whoever shows an actor names it with Directory.Actor.
package names

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/users"
)

// Kind is the sort of a party, in the words that a page uses.
type Kind string

// The kinds of party.
const (
	User         Kind = "User"
	Organisation Kind = "Organisation"
	ClientKey    Kind = "Client key"
	AccountKey   Kind = "API key"
	App          Kind = "App"
	Operator     Kind = "Operator"
)

// Party is someone or something that acts, or is acted on.
type Party struct {
	// Kind is empty for the admin key and for Rollbook itself.
	Kind Kind
	ID   string
	// Name is never empty. It holds the short id of a party that has no name, was erased, or that the caller may not read.
	Name  string
	Email string
	// Account is the id of the account that an API key acts for.
	Account string
	// Gone marks a deleted user, a revoked key, and a removed app or operator.
	Gone bool
}

// Short keeps an id's end, since ids that are made together start alike.
func Short(id string) string {
	if len(id) <= 2*shortLength {
		return id
	}
	return ellipsis + id[len(id)-shortLength:]
}

const (
	shortLength = 8
	ellipsis    = "…"
)

func unnamed(kind Kind, id string) Party {
	return Party{Kind: kind, ID: id, Name: string(kind) + " " + Short(id)}
}

// OfAccount names a user or an organisation that exists.
func OfAccount(a accounts.Account) Party {
	p := unnamed(User, a.ID)
	if a.Opened {
		p = unnamed(Organisation, a.ID)
	}
	p.Name, p.Email = cmp.Or(a.Details.Name, string(a.Email), p.Name), string(a.Email)
	return p
}

// Service runs the queries.
type Service struct {
	pool     *pgxpool.Pool
	accounts *accounts.Service
	users    *users.Service
}

// New returns a Service.
func New(pool *pgxpool.Pool, accounts *accounts.Service, users *users.Service) *Service {
	return &Service{pool: pool, accounts: accounts, users: users}
}

// Directory holds the names of some ids. The zero value knows none.
type Directory struct {
	// Accounts holds the users and organisations that exist, by id.
	Accounts map[string]accounts.Account
	others   []Party
}

// LookUp reads the names of ids of any kind, as far as the caller may. Deleted users, keys and apps are named
// to those who may read history, whose events hold the same names.
func (s *Service) LookUp(
	ctx context.Context, caller domain.Caller, tenantID string, ids []string,
) (d Directory, err error) {
	if caller.Authorize(domain.ReadUsers, tenantID) == nil {
		if d.Accounts, err = s.accounts.ByID(ctx, caller, tenantID, ids); err != nil {
			return d, err
		}
	}
	rest := slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		return id == "" || d.Accounts[id].Exists() || domain.CheckText(id) != nil
	})
	readsHistory := caller.Authorize(domain.ReadHistory, tenantID) == nil
	if len(rest) == 0 || !readsHistory {
		return d, nil
	}
	deleted, err := s.deletedUsers(ctx, tenantID, rest)
	if err != nil {
		return d, err
	}
	operators, err := s.operators(ctx, rest)
	if err != nil {
		return d, err
	}
	labelled, err := s.keysAndApps(ctx, `tenant = $1 AND id = ANY ($2)`, tenantID, rest)
	d.others = slices.Concat(deleted, operators, labelled)
	return d, err
}

// Party names an id. Users and organisations share their ids, so there the kind only words one that is not found.
func (d Directory) Party(kind Kind, id string) Party {
	isAccount := kind == User || kind == Organisation
	if found, ok := d.Accounts[id]; ok && isAccount {
		return OfAccount(found)
	}
	for _, p := range d.others {
		if p.ID == id && (p.Kind == kind || p.Kind == User && isAccount) {
			return p
		}
	}
	return unnamed(kind, id)
}

// Name names an id whose kind is not known. It falls back on the short id.
func (d Directory) Name(id string) string {
	if found, ok := d.Accounts[id]; ok {
		return OfAccount(found).Name
	}
	if i := slices.IndexFunc(d.others, func(p Party) bool { return p.ID == id }); i >= 0 {
		return d.others[i].Name
	}
	return Short(id)
}

// Actor names the party that caused an event.
func (d Directory) Actor(actor domain.Actor) Party {
	switch actor.Kind {
	case domain.ActorUser:
		return d.Party(User, actor.ID)
	case domain.ActorClient:
		return d.Party(ClientKey, actor.ID)
	case domain.ActorAccountKey:
		return d.Party(AccountKey, actor.ID)
	case domain.ActorOperator:
		return d.Party(Operator, actor.ID)
	case domain.ActorAdmin:
		return Party{Name: "Admin key"}
	case domain.ActorSystem:
		return Party{Name: "Rollbook"}
	}
	return Party{ID: actor.ID, Name: strings.TrimSpace(string(actor.Kind) + " " + Short(actor.ID))}
}
