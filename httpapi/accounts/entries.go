package accounts

import (
	"net/http"
	"strings"

	"github.com/rollbook/rollbook/commands/accounts"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

// entries serves one of an account's lists. An item of it is a T, which is shown as a D.
type entries[T account.Item[T], D any] struct {
	API
	// id names the path's variable.
	id   string
	show func(account.Entry[T]) D
}

// entryRoutes returns the routes of one list. read returns the change that a body makes to an item.
func entryRoutes[T account.Item[T], D any](
	a API, noun string, read func(*rest.Request, *input.Fields) func(T) T, show func(account.Entry[T]) D,
) []rest.Route {
	e := entries[T, D]{API: a, id: noun + "Id", show: show}
	all := "/account/" + noun + "s"
	one := all + "/{" + e.id + "}"
	title := strings.ToUpper(noun[:1]) + noun[1:]
	reader, writer := (*new(T)).Roles()
	patch := rest.BodyOf(read, schema.Named("Account"+title+"Patch"), schema.MergePatch)
	return []rest.Route{
		{
			ID: "list" + title + "s", Method: http.MethodGet, Path: all,
			Summary: "List the " + noun + "s",
			Auth:    a.require(reader),
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(e.list),
			Returns: "Oldest first.",
		},
		{
			ID: "get" + title, Method: http.MethodGet, Path: one,
			Summary: "Get one " + noun,
			Auth:    a.require(reader),
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(e.get),
			Returns: "The " + noun + ".",
		},
		{
			ID: "add" + title, Method: http.MethodPost, Path: all,
			Summary: "Add one " + noun,
			Auth:    a.require(writer),
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(patch, e.add),
			Status:  http.StatusCreated,
			Returns: "The new " + noun + ".",
		},
		{
			ID: "edit" + title, Method: http.MethodPatch, Path: one,
			Summary:     "Change one " + noun,
			Description: "A change voids any verification of it.",
			Auth:        a.require(writer),
			Records:     rest.RecordsUserRead,
			Handler:     rest.HandleWith(patch, e.edit),
			Returns:     "The " + noun + " as it now is.",
		},
		{
			ID: "remove" + title, Method: http.MethodDelete, Path: one,
			Summary: "Remove one " + noun,
			Auth:    a.require(writer),
			Records: rest.RecordsNothing,
			Handler: rest.Handle(e.remove),
			Status:  http.StatusNoContent,
			Returns: "It is removed.",
		},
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

func (e entries[T, D]) list(r *rest.Request) (*rest.Response[[]D], error) {
	a, err := e.account(r)
	return rest.Respond(views.Each(account.Entries[T](a), e.show)), err
}

func (e entries[T, D]) get(r *rest.Request) (*rest.Response[D], error) {
	a, err := e.account(r)
	if err != nil {
		return nil, err
	}
	entry, err := account.Find[T](a, r.Var(e.id))
	return rest.Respond(e.show(entry)), err
}

func (e entries[T, D]) add(r *rest.Request, patch func(T) T) (*rest.Response[D], error) {
	added, err := e.commands().Add(r.Context(), r.Command(), actedFor(r), patch(*new(T)))
	return rest.Respond(e.show(added.Entry)).WithPosition(added.Receipt), err
}

func (e entries[T, D]) edit(r *rest.Request, patch func(T) T) (*rest.Response[D], error) {
	changed, err := e.commands().Edit(r.Context(), r.Command(), actedFor(r), r.Var(e.id), patch)
	return rest.Respond(e.show(changed.Entry)).WithPosition(changed.Receipt), err
}

func (e entries[T, D]) remove(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	return noContent(e.commands().Remove(r.Context(), r.Command(), actedFor(r), r.Var(e.id)))
}
