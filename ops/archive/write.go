package archive

import (
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"hash"
	"io"

	"github.com/rollbook/rollbook/eventstore"
)

// Writer writes an archive: all rows, and then all events in the log's order.
type Writer struct {
	compressor *gzip.Writer
	sum        hash.Hash
	lines      *json.Encoder
}

// NewWriter starts an archive.
func NewWriter(to io.Writer, m Manifest) (*Writer, error) {
	compressor, err := gzip.NewWriterLevel(to, gzip.BestSpeed) // Encrypted data does not compress further.
	if err != nil {
		return nil, err
	}
	w := &Writer{compressor: compressor, sum: sha256.New()}
	w.lines = json.NewEncoder(io.MultiWriter(compressor, w.sum))
	return w, w.lines.Encode(header{Format: formatName, Version: formatVersion, Manifest: m})
}

// Row adds a row.
func (w *Writer) Row(r Row) error { return w.lines.Encode(line{Row: &r}) }

// Event adds an event.
func (w *Writer) Event(r eventstore.Record) error { return w.lines.Encode(line{Event: newEvent(r)}) }

// Finish marks the archive as whole. Without it, no reader accepts what was written.
func (w *Writer) Finish() error {
	if err := w.lines.Encode(line{SHA256: hex.EncodeToString(w.sum.Sum(nil))}); err != nil {
		return err
	}
	return w.compressor.Close()
}
