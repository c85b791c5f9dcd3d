package archive

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"

	"github.com/rollbook/rollbook/eventstore"
)

// The errors of a file that cannot be read. Each message is worded to follow the file's name.
var (
	ErrNotBackup = errors.New("is not a Rollbook backup")
	ErrTruncated = errors.New("is cut short")
	ErrDamaged   = errors.New("is damaged")
	ErrNewer     = errors.New("was made by a newer Rollbook")
)

// Visitor receives an archive's content.
type Visitor interface {
	Row(Row) error
	Event(eventstore.Record) error
}

// Check reads an archive to its end, and describes it if it is whole.
func Check(from io.Reader) (Summary, error) { return Read(from, discard{}) }

type discard struct{}

func (discard) Row(Row) error                 { return nil }
func (discard) Event(eventstore.Record) error { return nil }

// Read is Check that also passes the content to a Visitor.
// Nothing that the visitor saw can be trusted unless Read succeeds.
func Read(from io.Reader, v Visitor) (Summary, error) {
	decompressed, err := gzip.NewReader(from)
	if errors.Is(err, gzip.ErrHeader) {
		return Summary{}, ErrNotBackup
	} else if err != nil {
		return Summary{}, translateError(err)
	}
	r := reader{lines: bufio.NewScanner(decompressed), sum: sha256.New()}
	r.lines.Buffer(make([]byte, 64<<10), maxLineBytes)
	if err := r.readHeader(); err != nil {
		return Summary{}, err
	}
	err = r.readBody(v)
	return r.Summary, err
}

type reader struct {
	Summary
	lines *bufio.Scanner
	sum   hash.Hash
}

func (r *reader) readHeader() error {
	text, err := r.next()
	if err != nil {
		return err
	}
	// A later version may give the other fields another shape.
	var kind struct {
		Format  string
		Version int
	}
	switch {
	case json.Unmarshal(text, &kind) != nil || kind.Format != formatName:
		return ErrNotBackup
	case kind.Version > formatVersion:
		return fmt.Errorf("%w: its format is version %d, and this one reads up to %d", ErrNewer, kind.Version, formatVersion)
	case json.Unmarshal(text, &r.Manifest) != nil:
		return ErrDamaged
	}
	r.addToSum(text)
	return nil
}

func (r *reader) readBody(v Visitor) error {
	for {
		text, err := r.next()
		if err != nil {
			return err
		}
		var l line
		switch {
		case json.Unmarshal(text, &l) != nil:
			return ErrDamaged
		case l.Row != nil && r.Events == 0:
			r.Rows++
			err = v.Row(*l.Row)
		case l.Event != nil:
			var record eventstore.Record
			if record, err = l.Event.record(); err != nil {
				return ErrDamaged
			}
			if r.Events++; r.Events == 1 {
				r.FirstEvent = record.ID
			}
			err = v.Event(record)
		case l.SHA256 != hex.EncodeToString(r.sum.Sum(nil)), r.lines.Scan():
			return ErrDamaged
		default:
			return translateError(r.lines.Err())
		}
		if err != nil {
			return err
		}
		r.addToSum(text)
	}
}

func (r *reader) next() ([]byte, error) {
	// A failed read also ends a line, so its error comes first.
	found := r.lines.Scan()
	if err := r.lines.Err(); err != nil {
		return nil, translateError(err)
	}
	if !found {
		return nil, ErrTruncated
	}
	return r.lines.Bytes(), nil
}

func (r *reader) addToSum(text []byte) {
	r.sum.Write(text)
	r.sum.Write([]byte{'\n'})
}

func translateError(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return ErrTruncated
	case corrupt, errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader), errors.Is(err, bufio.ErrTooLong):
		return ErrDamaged
	}
	return fmt.Errorf("cannot be read: %w", err)
}
