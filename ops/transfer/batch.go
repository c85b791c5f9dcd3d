package transfer

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/importfile"
)

const (
	// Another client's write is projected after the batches in flight, so together they must be small.
	batchRows  = 500
	batchBytes = 384 << 10
	// batchPasswords bounds how long the last batch in flight waits for its passwords to be hashed.
	batchPasswords = portable.MaxPasswords / 2
	// maxInFlight lets the server read, store and project at the same time, and uses half of its import slots.
	maxInFlight = 4
)

// batch is a run of a file's rows.
type batch struct {
	rows []row
	// users holds the rows that could be read.
	users            []json.RawMessage
	keys             map[portable.Key]bool
	bytes, passwords int

	notes []string
	done  chan error
}

type row struct {
	line int
	user portable.User
	lost importfile.Lost
	// result is zero until it is known.
	result portable.Result
}

func (b *batch) add(from importfile.Row) {
	r := row{line: from.Line, user: from.User, lost: from.Lost}
	var err error
	text := from.JSON
	if text == nil {
		text, err = compactjson.Marshal(from.User)
	}
	if len(text) > portable.MaxRowBytes {
		err = portable.ErrRowTooLarge
	}
	if err = cmp.Or(from.Err, err); err != nil {
		r.result = portable.Result{Outcome: portable.Refused, Reason: err.Error()}
		b.rows = append(b.rows, r)
		return
	}
	b.rows = append(b.rows, r)
	b.users = append(b.users, text)
	b.bytes += len(text)
	for _, key := range from.User.Keys() {
		b.keys[key] = true
	}
	if from.User.NeedsHashing() {
		b.passwords++
	}
}

func (b *batch) full() bool {
	return len(b.rows) == batchRows || b.bytes >= batchBytes || b.passwords == batchPasswords
}

func (b *batch) sharesKeyWith(other *batch) bool {
	for key := range b.keys {
		if other.keys[key] {
			return true
		}
	}
	return false
}

func (b *batch) applyReport(report portable.Report) error {
	if len(report.Rows) != len(b.users) {
		return errors.New("the server did not answer for each row")
	}
	for i := range b.rows {
		if r := &b.rows[i]; r.result.Outcome == "" {
			r.result, report.Rows = report.Rows[0], report.Rows[1:]
		}
	}
	b.notes = report.Notes
	return nil
}

func readBatch(next func() (importfile.Row, error)) (*batch, error) {
	b := &batch{
		rows: make([]row, 0, batchRows), users: make([]json.RawMessage, 0, batchRows),
		keys: make(map[portable.Key]bool, 2*batchRows), done: make(chan error, 1),
	}
	for !b.full() {
		row, err := next()
		if err != nil {
			return b, err
		}
		b.add(row)
	}
	return b, nil
}

// upload sends a file's rows in batches, and hands each to onDone in the file's order.
// A batch waits for those under way that it shares a key with, so that the earlier of two rows always wins.
func upload(
	ctx context.Context,
	next func() (importfile.Row, error),
	send func(context.Context, *batch) error,
	onDone func(*batch),
) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var sent []*batch
	awaitWhile := func(waits func() bool) error {
		for ; waits(); sent = sent[1:] {
			if err := <-sent[0].done; err != nil {
				return err
			}
			onDone(sent[0])
		}
		return nil
	}
	for {
		b, readErr := readBatch(next)
		blocked := func() bool { return len(sent) == maxInFlight || slices.ContainsFunc(sent, b.sharesKeyWith) }
		if err := awaitWhile(blocked); err != nil {
			return err
		}
		sent = append(sent, b)
		go func() { b.done <- send(ctx, b) }()
		if readErr == nil {
			continue
		}
		if err := awaitWhile(func() bool { return len(sent) > 0 }); err != nil || errors.Is(readErr, io.EOF) {
			return err
		}
		return readErr
	}
}
