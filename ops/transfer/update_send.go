package transfer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// The limits on one request, which are within the server's.
const (
	syncRows  = 1000
	syncBytes = 4 << 20
)

// syncer sends rows to POST /sync, and gives each its result.
type syncer struct {
	server *adminclient.Client
	dryRun bool
	delays []time.Duration
}

// sync sends all rows that are not refused yet. The server lets emails pass between the rows of one request,
// so those that wanted an email that was taken are then sent again together.
func (s syncer) sync(ctx context.Context, rows []*syncRow) error {
	rows = filter(rows, func(r *syncRow) bool { return r.result.Outcome == "" })
	if err := s.send(ctx, rows); err != nil {
		return err
	}
	if s.dryRun {
		return s.predictAcrossRequests(ctx, rows)
	}
	for waiting := filter(rows, (*syncRow).waitsForEmail); len(waiting) > 0; {
		if err := s.send(ctx, waiting); err != nil {
			return err
		}
		left := filter(waiting, (*syncRow).waitsForEmail)
		if len(left) == len(waiting) {
			break
		}
		waiting = left
	}
	return nil
}

// predictAcrossRequests mends a dry run, in which no request has seen what the others would do to emails.
func (s syncer) predictAcrossRequests(ctx context.Context, rows []*syncRow) error {
	if slices.ContainsFunc(rows, (*syncRow).waitsForEmail) {
		involved := func(r *syncRow) bool {
			return r.waitsForEmail() || r.result.Outcome == updated && r.result.newEmail != ""
		}
		if err := s.send(ctx, filter(rows, involved)); err != nil {
			return err
		}
	}
	firstLines := map[string]int{}
	for _, row := range rows {
		key := row.result.newEmail.Key()
		if first, taken := firstLines[key]; taken {
			row.refuse(fmt.Sprintf("line %d has the same email", first))
		} else if key != "" {
			firstLines[key] = row.line
		}
	}
	return nil
}

func (r *syncRow) waitsForEmail() bool { return r.result.Error == user.ErrEmailTaken.Error() }

func filter(rows []*syncRow, keep func(*syncRow) bool) []*syncRow {
	return slices.DeleteFunc(slices.Clone(rows), func(r *syncRow) bool { return !keep(r) })
}

func (s syncer) send(ctx context.Context, rows []*syncRow) error {
	for len(rows) > 0 {
		n := 0
		for size := 0; n < min(len(rows), syncRows) && size < syncBytes; n++ {
			size += len(rows[n].patch)
		}
		if err := s.sendBatch(ctx, rows[:n]); err != nil {
			return err
		}
		rows = rows[n:]
	}
	return nil
}

// otherRow is how the server's error starts when it is about two rows.
var otherRow = regexp.MustCompile(`^users\.(\d+) `)

func (s syncer) sendBatch(ctx context.Context, rows []*syncRow) error {
	body := struct {
		Users  []json.RawMessage `json:"users"`
		DryRun bool              `json:"dryRun"`
	}{DryRun: s.dryRun}
	for _, row := range rows {
		body.Users = append(body.Users, row.body())
	}
	text, err := doPatiently(ctx, s.server, s.delays,
		adminclient.Request{Method: http.MethodPost, Path: []string{"sync"}, Body: body})
	if err != nil {
		return err
	}
	var reply struct {
		Results []syncReply `json:"results"`
	}
	if err := adminclient.Decode(text, &reply); err != nil {
		return err
	}
	if len(reply.Results) != len(rows) {
		return errors.New("the server did not answer for each row")
	}
	for i, answer := range reply.Results {
		result := answer.result()
		if found := otherRow.FindStringSubmatch(result.Error); found != nil {
			if other, err := strconv.Atoi(found[1]); err == nil && other < len(rows) {
				result.Error = fmt.Sprintf("line %d %s", rows[other].line, result.Error[len(found[0]):])
			}
		}
		if result.Code == "notFound" {
			result.Error = "no user has this uid; if it is your own system's id, give --column 'NAME=externalId'"
		}
		rows[i].result = result
	}
	return nil
}
