package auditor

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// AccessQuery selects entries of the access log. An empty filter selects all.
type AccessQuery struct {
	Subject
	Actor, Kind, From, To string
	Limit                 int
}

// AccessLog holds entries as the server shows them, newest first.
type AccessLog struct {
	Entries []json.RawMessage `json:"entries"`
	// Next is empty unless more entries match.
	Next string `json:"next,omitzero"`
}

// AccessLog returns the tenant's entries or, with no tenant, the installation's own.
func (a Auditor) AccessLog(ctx context.Context, q AccessQuery) (AccessLog, error) {
	const maxPage = 1000
	all := AccessLog{Entries: []json.RawMessage{}}
	_, userID, err := a.resolve(ctx, q.Subject)
	if err != nil {
		return all, err
	}
	query := url.Values{"userId": {userID}, "actor": {q.Actor}, "kind": {q.Kind}, "from": {q.From}, "to": {q.To}}
	for {
		query.Set("after", all.Next)
		query.Set("limit", strconv.Itoa(min(q.Limit-len(all.Entries), maxPage)))
		var page AccessLog
		body, err := a.accessPage(ctx, query)
		if err == nil {
			err = adminclient.Decode(body, &page)
		}
		all.Entries, all.Next = append(all.Entries, page.Entries...), page.Next
		if err != nil || all.Next == "" || len(all.Entries) >= q.Limit {
			return all, err
		}
	}
}

func (a Auditor) accessPage(ctx context.Context, query url.Values) (json.RawMessage, error) {
	if a.Tenant != "" {
		return a.get(ctx, query, "access-log")
	}
	server, err := a.Server.Client()
	if err != nil {
		return nil, err
	}
	return server.Do(ctx, adminclient.Request{Method: http.MethodGet, Path: []string{"access-log"}, Query: query})
}

// Rows returns the time, kind, actor, address, user and request id of each entry.
func (l AccessLog) Rows() (rows [][]string, _ error) {
	for _, text := range l.Entries {
		var e struct {
			Time, Kind, ActorName, UserID, Address, RequestID string
			Actor                                             domain.Actor
			UserIDs                                           []string
			Everyone                                          bool
			Count                                             int
		}
		if err := adminclient.Decode(text, &e); err != nil {
			return nil, err
		}
		switch {
		case e.Everyone:
			e.UserID = "everyone"
		case len(e.UserIDs) > 0:
			e.UserID = fmt.Sprintf("%d users", len(e.UserIDs))
		}
		if e.Count > 0 {
			e.Kind += fmt.Sprintf(" (%d more)", e.Count)
		}
		actor := strings.TrimSpace(string(e.Actor.Kind) + " " + cmp.Or(e.ActorName, e.Actor.ID))
		rows = append(rows, []string{e.Time, e.Kind, actor, cmp.Or(e.Address, "-"), cmp.Or(e.UserID, "-"), e.RequestID})
	}
	return rows, nil
}
