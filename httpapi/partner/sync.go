package partner

import (
	"errors"

	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/history"
)

var syncInput = rest.Input[input.Sync]{
	InputSpec: rest.InputSpec{Body: input.SyncSchema()},
	Read:      func(r *rest.Request) (input.Sync, error) { return input.ReadSync(r.Content) },
}

type syncReply struct {
	Results []syncResult `json:"results" doc:"One for each row, in order."`
}

type syncResult struct {
	Outcome users.Outcome    `json:"outcome" enum:"created,updated,unchanged,refused"`
	ID      string           `json:"uid,omitzero"`
	Error   string           `json:"error,omitzero" doc:"Why the row was refused."`
	Code    string           `json:"code,omitzero" enum:"invalid,notFound,conflict" doc:"The kind of the error."`
	Warning string           `json:"warning,omitzero"`
	Changes []history.Change `json:"changes,omitempty" doc:"In a dry run, what the row would change."`
}

func init() {
	schema.Define[syncReply]("SyncReply")
	schema.Define[syncResult]("SyncResult")
}

func (a API) syncUsers(r *rest.Request, sync input.Sync) (*rest.Response[syncReply], error) {
	report, err := a.Commands.Users.Sync(r.Context(), r.Command(), sync.Rows, sync.DryRun)
	if err != nil {
		return nil, err
	}
	reply := syncReply{Results: make([]syncResult, len(report.Results))}
	for i, result := range report.Results {
		if reply.Results[i], err = newSyncResult(result); err != nil {
			return nil, err
		}
	}
	return rest.Respond(reply).WithPosition(report.Receipt), nil
}

func newSyncResult(from users.SyncResult) (result syncResult, err error) {
	result = syncResult{Outcome: from.Outcome, ID: from.ID}
	if refusal, refused := errors.AsType[*domain.Error](from.Refusal); refused {
		result.Error, result.Code = refusal.Message, refusalCode(refusal.Code)
	}
	switch {
	case from.Evicts:
		result.Warning = "the user signed up on their own, so their password, other ways of signing in and sessions end"
	case from.StaysInactive:
		result.Warning = "the user stays out, as they were not deactivated for being missing; to let them in, set their status"
	case from.StaysBlocked:
		result.Warning = "the user stays blocked; the row's status holds once they are unblocked"
	}
	if from.After != nil {
		result.Changes, err = history.UserChanges(*from.Before, *from.After)
	}
	return result, err
}

func refusalCode(code domain.Code) string {
	switch code {
	case domain.CodeNotFound:
		return "notFound"
	case domain.CodeConflict:
		return "conflict"
	}
	return "invalid"
}

var syncUsersExample = rest.Example{
	Request: `{"users": [
		{"externalId": "E-1001", "email": "ada@example.com", "attributes": {"department": "Engines"}},
		{"externalId": "E-1002", "status": "inactive"}]}`,
	Response: `{"results": [
		{"outcome": "created", "uid": "019b7a3e-5c1d-7f40-8a52-3e9d1c6b2f70"},
		{"outcome": "unchanged", "uid": "019b7a3e-5c1e-7b13-9c07-64f2a8d05e19"}]}`,
}
