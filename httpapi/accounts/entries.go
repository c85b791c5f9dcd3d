package accounts

import (
	"net/http"

	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

// entries serves one of an account's lists. An item of it is a T, which is shown as a D.
type entries[T account.Item[T], D any] struct {
	API
	// id names the path's variable.
	id string
	// read returns the change that a body makes to an item.
	read func(*rest.Request, *input.Fields) func(T) T
	show func(account.Entry[T]) D
}

func entryRoutes[T account.Item[T], D any](
	a API, noun string, read func(*rest.Request, *input.Fields) func(T) T, show func(account.Entry[T]) D,
) []rest.Route {
	e, path := entries[T, D]{API: a, id: noun + "Id", read: read, show: show}, "/account/"+noun+"s"
	one := path + "/{" + e.id + "}"
	reader, writer := (*new(T)).Roles()
	return []rest.Route{
		{Method: http.MethodGet, Path: path, Admit: a.admit(reader), Handle: e.list},
		{Method: http.MethodGet, Path: one, Admit: a.admit(reader), Handle: e.get},
		{Method: http.MethodPost, Path: path, Admit: a.admit(writer), Handle: e.add},
		{Method: http.MethodPatch, Path: one, Admit: a.admit(writer), Handle: e.edit},
		{Method: http.MethodDelete, Path: one, Admit: a.admit(writer), Handle: e.remove},
	}
}

func (e entries[T, D]) commands() accounts.Entries[T] {
	return accounts.Entries[T]{Service: e.Commands.Accounts}
}

func (e entries[T, D]) account(r *rest.Request) (account.Account, error) {
	least, _ := (*new(T)).Roles()
	found, err := e.Queries.Accounts.Get(r.Context(), r.Caller, r.Tenant, actedFor(r), least)
	return found.Account, err
}

func (e entries[T, D]) patch(r *rest.Request) (func(T) T, error) {
	return input.Read(r.Content, func(f *input.Fields) func(T) T { return e.read(r, f) })
}

func (e entries[T, D]) list(r *rest.Request) (rest.Reply, error) {
	a, err := e.account(r)
	return rest.JSON(http.StatusOK, views.Each(account.Entries[T](a), e.show)), err
}

func (e entries[T, D]) get(r *rest.Request) (rest.Reply, error) {
	a, err := e.account(r)
	if err != nil {
		return rest.Reply{}, err
	}
	entry, err := account.Find[T](a, r.Var(e.id))
	return rest.JSON(http.StatusOK, e.show(entry)), err
}

func (e entries[T, D]) add(r *rest.Request) (rest.Reply, error) {
	patch, err := e.patch(r)
	if err != nil {
		return rest.Reply{}, err
	}
	added, err := e.commands().Add(r.Context(), r.Command(), actedFor(r), patch(*new(T)))
	return rest.JSON(http.StatusCreated, e.show(added.Entry)).Wrote(added.Receipt), err
}

func (e entries[T, D]) edit(r *rest.Request) (rest.Reply, error) {
	patch, err := e.patch(r)
	if err != nil {
		return rest.Reply{}, err
	}
	changed, err := e.commands().Edit(r.Context(), r.Command(), actedFor(r), r.Var(e.id), patch)
	return rest.JSON(http.StatusOK, e.show(changed.Entry)).Wrote(changed.Receipt), err
}

func (e entries[T, D]) remove(r *rest.Request) (rest.Reply, error) {
	return noContent(e.commands().Remove(r.Context(), r.Command(), actedFor(r), r.Var(e.id)))
}
