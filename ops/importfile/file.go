// Package importfile reads users from other systems' exports and from spreadsheets. It recognises a file's format
// and streams it, so memory does not grow with the file.
package importfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync/atomic"

	"github.com/rollbook/rollbook/internal/portable"
)

// Row is one user of a file, or the reason why some of the file is not one.
type Row struct {
	// Line is where the row starts, counted from 1.
	Line int
	User portable.User
	// JSON is User as the file has it, if that is our own export.
	JSON   []byte
	Lost   Lost
	Update Update
	// Err leaves nothing else in the row but, in an update, the ids that could be read.
	Err error
}

// Lost is what a user had in the old system, and does not bring.
type Lost struct {
	// Password is the reason why they lost it, or empty.
	Password     string
	SecondFactor bool
}

// File is an open file of users.
type File struct {
	source  *source
	layout  layout
	mapper  *mapper
	next    rows
	read    atomic.Int64
	closers []io.Closer
}

// layout is what was recognised of a file.
type layout interface {
	fmt.Stringer
	format() format
	// rows reads the file's text from its start.
	rows(text io.Reader, m *mapper) rows
}

// rows returns the next row with each call, and then io.EOF.
type rows func() (Row, error)

// Open recognises the file at a path, or standard input for "-". It refuses one of which no row could be read as the flags stand.
func Open(path string, flags Flags) (*File, error) {
	content, closer, err := openContent(path)
	if err != nil {
		return nil, err
	}
	f, err := open(content, flags)
	if err != nil {
		return nil, errors.Join(err, closer.Close())
	}
	f.closers = append(f.closers, closer)
	return f, nil
}

func open(content *io.SectionReader, flags Flags) (*File, error) {
	m, err := newMapper(flags)
	if err != nil {
		return nil, err
	}
	src, err := newSource(content, flags.Encoding)
	if err != nil {
		return nil, err
	}
	found, err := recognise(src, flags, m.columns)
	if err != nil {
		return nil, err
	}
	m.from = found.format().spec()
	m.columns.useNames(m.from.names)
	f := &File{source: src, layout: found, mapper: m}
	if err := f.preparePasswords(flags.Passwords); err != nil {
		return nil, err
	}
	if err := f.precheck(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	f.next = found.rows(src.text(&f.read), m)
	return f, nil
}

// preparePasswords makes sure that the flags for passwords suit the file. A user who is imported
// without their password does not get it from a second run.
func (f *File) preparePasswords(path string) error {
	format := f.layout.format()
	switch {
	case f.mapper.firebase != nil && format != formatFirebase:
		return fmt.Errorf("--hash-key is for an export from Firebase, and this file is %s", f.layout)
	case path != "" && format != formatAuth0:
		return fmt.Errorf("--passwords is for an export from Auth0, and this file is %s", f.layout)
	case path != "":
		index, err := indexPasswords(path)
		if err != nil {
			return fmt.Errorf("--passwords %s: %w", path, err)
		}
		f.mapper.passwords, f.closers = index, append(f.closers, index)
	}
	return nil
}

// Next returns the next row, or io.EOF after the last. A bad row is not an error: it has its own Err, and more rows follow.
func (f *File) Next() (Row, error) {
	row, err := f.next()
	for {
		what, skipped := errors.AsType[notAUserError](row.Err)
		if !skipped {
			break
		}
		f.mapper.notes.skipRow(row.Line, string(what)+" was left out")
		row, err = f.next()
	}
	if row.Err != nil {
		ids := portable.User{ID: row.User.ID, ExternalID: row.User.ExternalID}
		if row = (Row{Line: row.Line, Err: row.Err}); f.mapper.update {
			row.User = ids
		}
	} else if f.mapper.update && err == nil && strings.TrimSpace(row.User.ID+string(row.User.ExternalID)) == "" {
		row = Row{Line: row.Line, Err: errNoKey}
	}
	f.mapper.notes.endRow(row.Line, err == nil && row.Err == nil)
	return row, err
}

// Format describes what was recognised, such as "CSV, separated by semicolons, in UTF-8".
func (f *File) Format() string { return fmt.Sprintf("%s, in %s", f.layout, f.source.encoding.name) }

// Size is the file's length in bytes.
func (f *File) Size() int64 { return f.source.content.Size() }

// BytesRead is how far Next has come. It may be called from any goroutine.
func (f *File) BytesRead() int64 { return f.read.Load() }

// Notes tells, a sentence each, what was assumed, moved or left out in the good rows so far. Show them after the last row.
func (f *File) Notes() []string { return f.mapper.notes.sentences() }

// Close releases the file.
func (f *File) Close() error {
	var errs []error
	for _, closer := range f.closers {
		errs = append(errs, closer.Close())
	}
	return errors.Join(errs...)
}
