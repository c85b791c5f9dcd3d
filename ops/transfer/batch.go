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
	// All batches in flight are together small enough that another client's write, which is projected after them, does not wait long.
	batchRows  = 500
	batchBytes = 384 << 10
	// batchPasswords keeps the last of them from waiting long for its hashes.
	batchPasswords = portable.MostPasswords / 2
	// inFlight lets the server read, store and project at the same time, and takes half of its places for batches.
	inFlight = 4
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
	// result is zero until it is known.
	result portable.Result
}

func (b *batch) add(from importfile.Row) {
	r := row{line: from.Line, user: from.User}
	text, err := from.JSON, error(nil)
	if text == nil {
		text, err = compactjson.Marshal(from.User)
	}
	if len(text) > portable.MostRowBytes {
		err = portable.ErrRowTooLarge
	}
	if err = cmp.Or(from.Err, err); err != nil {
		r.result = portable.Result{Outcome: portable.Refused, Reason: err.Error()}
		b.rows = append(b.rows, r)
		return
	}
	b.rows, b.users, b.bytes = append(b.rows, r), append(b.users, text), b.bytes+len(text)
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

func (b *batch) settle(report portable.Report) error {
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

// upload sends a file's rows in batches, and hands each to settled in the file's order.
// A batch waits for those under way that it shares a key with, so that the earlier of two rows always wins.
func upload(ctx context.Context, next func() (importfile.Row, error), send func(context.Context, *batch) error, settled func(*batch)) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var sent []*batch
	awaitWhile := func(waits func() bool) error {
		for ; waits(); sent = sent[1:] {
			if err := <-sent[0].done; err != nil {
				return err
			}
			settled(sent[0])
		}
		return nil
	}
	for {
		b, readErr := readBatch(next)
		if err := awaitWhile(func() bool { return len(sent) == inFlight || slices.ContainsFunc(sent, b.sharesKeyWith) }); err != nil {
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
