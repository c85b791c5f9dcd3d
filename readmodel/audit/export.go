package audit

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"io"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readmodel/views"
)

// proofField starts the one field that an export's digest leaves out.
const proofField = `,"proof":`

// Line is one event of an export.
type Line struct {
	views.Event
	Stored Stored `json:"stored"`
	// Fault is what the server found wrong with the event, if anything.
	Fault string `json:"fault,omitzero"`
	// Proof is on the last line alone, so an export that was cut short has none.
	Proof *Proof `json:"proof,omitzero"`
}

// Stored holds the bytes of an event as the log has them, and the hash that covers them.
type Stored struct {
	Metadata []byte `json:"metadata"`
	Data     []byte `json:"data"`
	Hash     []byte `json:"hash"`
}

// Proof ends an export.
type Proof struct {
	// Checkpoint is what the server had recorded of the log, event by event, as they were written.
	Checkpoint Checkpoint `json:"checkpoint"`
	// Seal signs a digest of the export's text, and so the opened data that no event hash covers.
	Seal string `json:"seal"`
	// Fault names the first event that is missing from the log's end, if one is.
	Fault string `json:"fault,omitzero"`
}

func sealText(tenant string, digest hash.Hash) string {
	return fmt.Sprintf("export of %s\n%x\n", origin(tenant), digest.Sum(nil))
}

// Writer writes an export as JSON lines. It holds one line back, so that the last can carry the proof.
type Writer struct {
	to     io.Writer
	digest hash.Hash
	held   []byte
}

// NewWriter returns a Writer.
func NewWriter(to io.Writer) *Writer { return &Writer{to: to, digest: sha256.New()} }

// Write adds an event.
func (w *Writer) Write(line Line) (err error) {
	if w.held != nil {
		if _, err := w.to.Write(append(w.held, '\n')); err != nil {
			return err
		}
	}
	w.held, err = compactjson.Marshal(line)
	w.digest.Write(w.held)
	return err
}

// Close ends the export with a checkpoint of the tree that the server had recorded.
func (w *Writer) Close(notary Notary, recorded Tree, fault string) (err error) {
	if w.held == nil {
		return domain.Errorf(domain.CodeConflict, "the log holds none of this client's events: %s", fault)
	}
	proof := Proof{Fault: fault}
	if proof.Checkpoint, err = notary.Checkpoint(recorded); err != nil {
		return err
	}
	if proof.Seal, err = notary.sign(sealText(notary.tenant, w.digest)); err != nil {
		return err
	}
	text, err := compactjson.Marshal(proof)
	if err == nil {
		_, err = fmt.Fprintf(w.to, "%s%s%s}\n", w.held[:len(w.held)-1], proofField, text)
	}
	return err
}
