package transfer

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// roll lists the users who have an external id.
type roll []listedUser

type listedUser struct {
	ID         string         `json:"uid"`
	ExternalID string         `json:"externalId"`
	Status     account.Status `json:"status"`
}

func fetchRoll(ctx context.Context, server *adminclient.Client) (all roll, _ error) {
	query := url.Values{"filter": {"externalId pr"}, "limit": {"1000"}}
	for {
		text, err := doPatiently(ctx, server, retryDelays,
			adminclient.Request{Method: http.MethodGet, Path: []string{"users"}, Query: query})
		if err != nil {
			return nil, err
		}
		var page struct {
			Users []listedUser `json:"users"`
			Next  string       `json:"nextCursor"`
		}
		if err := adminclient.Decode(text, &page); err != nil {
			return nil, err
		}
		if all = append(all, page.Users...); page.Next == "" {
			return all, nil
		}
		query.Set("cursor", page.Next)
	}
}

// rowFinder returns what finds the row that names a user, refused or not. It gives nil if there is none.
func rowFinder(rows []*syncRow) func(listedUser) *syncRow {
	byID, byExternalID := map[string]*syncRow{}, map[string]*syncRow{}
	for _, row := range slices.Backward(rows) { // Of two rows for one user, the first counts.
		byID[row.id], byExternalID[row.externalID] = row, row
	}
	return func(u listedUser) *syncRow { return cmp.Or(byID[u.ID], byExternalID[u.ExternalID]) }
}

// reactivate makes being in the file again undo having been missing from it, unless the file tells a status itself.
// The server knows who is inactive for that reason, and leaves the others as they are.
func (r roll) reactivate(rows []*syncRow) {
	rowOf := rowFinder(rows)
	for _, u := range r {
		mayHaveBeenMissing := u.Status == account.StatusInactive || u.Status == account.StatusBlocked
		if row := rowOf(u); row != nil && row.status == "" && mayHaveBeenMissing {
			row.missing = new(false)
		}
	}
}

// checkAllNamed fails if a row does not tell whom it is for, as that user would seem to be missing.
func checkAllNamed(rows []*syncRow) error {
	for _, row := range rows {
		if !row.named() {
			return fmt.Errorf("nobody was deactivated, because line %d does not tell whom it is for; "+
				"correct the file and run this again", row.line)
		}
	}
	return nil
}

// missing returns the rows that deactivate those whom the file lacks. It fails if more active users are missing than
// the limit, which by default is a tenth of them. A blocked user gets a row too, so that they stay out when unblocked.
func (r roll) missing(rows []*syncRow, limit *int) (missing []*syncRow, _ error) {
	rowOf := rowFinder(rows)
	var active, leaving int
	for _, u := range r {
		isActive, isMissing := u.Status == account.StatusActive, rowOf(u) == nil
		if isActive {
			active++
		}
		if isActive && isMissing {
			leaving++
		}
		if isMissing && (isActive || u.Status == account.StatusBlocked) {
			patch, err := json.Marshal(userPatch{ExternalID: u.ExternalID})
			if err != nil {
				return nil, err
			}
			missing = append(missing, &syncRow{externalID: u.ExternalID, missing: new(true), patch: patch})
		}
	}
	allowed, words := active/10, "a tenth"
	if limit != nil {
		allowed, words = *limit, "--max-deactivations allows"
	}
	if leaving > allowed {
		return nil, fmt.Errorf("the file lacks %d of the %d active users who have an externalId, which is more than %s, "+
			"so nothing was changed; if the file is whole, give --max-deactivations %[1]d", leaving, active, words)
	}
	return missing, nil
}
