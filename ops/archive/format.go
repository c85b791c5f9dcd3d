// Package archive is the stored form of a backup, which docs/reference/backup.md describes: JSON lines in gzip.
// Whatever any release wrote must open here, and the golden archives of the end-to-end tests hold us to that.
package archive

import (
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

const (
	formatName    = "rollbook-backup"
	formatVersion = 1
	// maxLineBytes has room for the largest upload, in hex.
	maxLineBytes = 64 << 20
)

// Manifest says what an archive is a copy of.
type Manifest struct {
	Time time.Time `json:"time"`
	// Schema is the number of the database's last migration.
	Schema int64 `json:"schema"`
	// Fingerprint recognises the master key, and tells nothing of it.
	Fingerprint []byte `json:"masterKeyFingerprint"`
	// Columns lists the columns of each table.
	Columns map[string][]string `json:"columns"`
}

// Row is a row of a table, as PostgreSQL's row_to_json writes it.
type Row struct {
	Table  string          `json:"table"`
	Values json.RawMessage `json:"values"`
}

// Summary describes a whole archive.
type Summary struct {
	Manifest
	Rows, Events int64
	// FirstEvent identifies the installation, as it is the same in every copy of the log.
	FirstEvent uuid.UUID
}

// header is the first line.
type header struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Manifest
}

// line is any later one. Exactly one of its fields is set.
type line struct {
	Row   *Row   `json:"row,omitempty"`
	Event *event `json:"event,omitempty"`
	// SHA256 ends the archive. It covers all the lines before it.
	SHA256 string `json:"sha256,omitempty"`
}

type event struct {
	Position string    `json:"position"`
	Stream   string    `json:"stream"`
	Version  int64     `json:"version"`
	ID       uuid.UUID `json:"id"`
	Type     string    `json:"type"`
	Metadata []byte    `json:"metadata,omitempty"`
	Data     []byte    `json:"data,omitempty"`
}

func newEvent(r eventstore.Record) *event {
	return &event{
		Position: r.Position.String(), Stream: r.Stream, Version: r.Version,
		ID: r.ID, Type: r.Type, Metadata: r.Metadata, Data: r.Data,
	}
}

func (e *event) record() (eventstore.Record, error) {
	position, err := eventstore.ParsePosition(e.Position)
	return eventstore.Record{
		Event:  eventstore.Event{ID: e.ID, Type: e.Type, Metadata: e.Metadata, Data: e.Data},
		Stream: e.Stream, Version: e.Version, Position: position,
	}, err
}
