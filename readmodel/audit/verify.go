package audit

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// maxLineBytes is far above the largest event, shown both opened and sealed.
const maxLineBytes = 16 << 20

// Verify reads an export, and returns its checkpoint if all holds. It needs no secret.
// Its error names the first bad event.
//
// With a checkpoint that was saved earlier, it also proves that the export's log extends that one's.
// That alone holds against someone with the database and the master key.
func Verify(export io.Reader, saved *Checkpoint) (Checkpoint, error) {
	if saved != nil {
		if err := saved.Check(); err != nil {
			return Checkpoint{}, fmt.Errorf("the saved checkpoint cannot be used: %w", err)
		}
	}
	v := verifier{saved: saved, digest: sha256.New(), tips: map[[16]byte][sha256.Size]byte{}}
	lines := bufio.NewScanner(export)
	lines.Buffer(nil, maxLineBytes)
	for number := 1; lines.Scan(); number++ {
		if text := bytes.TrimSpace(lines.Bytes()); len(text) > 0 {
			if err := v.read(number, text); err != nil {
				return Checkpoint{}, cmp.Or(lines.Err(), err)
			}
		}
	}
	if err := lines.Err(); err != nil {
		return Checkpoint{}, fmt.Errorf("cannot read the export: %w", err)
	}
	if v.proof == nil {
		return Checkpoint{}, fmt.Errorf("the export ends after %d events with no proof, so it was cut short", v.tree.Size)
	}
	return v.proof.Checkpoint, v.conclude()
}

type verifier struct {
	saved  *Checkpoint
	tree   Tree
	digest hash.Hash
	// tips holds the hash of each stream's last event, by a hash of the stream's name.
	tips  map[[16]byte][sha256.Size]byte
	proof *Proof
	// diverged is the event at which the tree should have had the saved root, if it did not.
	diverged string
}

func (v *verifier) read(number int, text []byte) error {
	var line Line
	if err := json.Unmarshal(text, &line); err != nil || line.Stream == "" {
		return fmt.Errorf("line %d is not an event of an export, as `rollbook audit export` writes them", number)
	}
	if v.proof != nil {
		return fmt.Errorf("line %d comes after the export's proof", number)
	}
	if line.Proof != nil {
		// The seal does not cover the proof, so nothing may hide behind that.
		end := bytes.LastIndex(text, []byte(proofField))
		if end < 0 || json.Unmarshal(text[end+len(proofField):len(text)-1], &v.proof) != nil {
			return fmt.Errorf("line %d does not end with the export's proof, so its text was changed", number)
		}
		text = append(slices.Clip(text[:end]), '}')
	}
	v.digest.Write(text)
	name := fmt.Sprintf("event %s (%q, version %d of %q, at position %q)",
		line.ID, line.Type, line.Version, line.Stream, line.Position)
	if problem := cmp.Or(line.Fault, v.chain(line)); problem != "" {
		return fmt.Errorf("the first bad event is %s: %s", name, problem)
	}
	if v.saved != nil && v.tree.Size == v.saved.Size && v.tree.Root() != v.saved.Root {
		v.diverged = name
	}
	return nil
}

// chain adds an event to its stream and to the tree, or says what is wrong with it.
func (v *verifier) chain(line Line) (problem string) {
	var stored codec.Metadata
	if json.Unmarshal(line.Stored.Metadata, &stored) != nil {
		return "its stored metadata cannot be read"
	}
	if !stored.Time.Equal(line.Time.Time) || stored.Actor != line.Actor || stored.RequestID != line.RequestID {
		return "its time, actor or request id is not the stored one"
	}
	own := codec.Hash(eventstore.Record{
		Stream: line.Stream, Version: line.Version,
		Event: eventstore.Event{ID: line.ID, Type: line.Type, Metadata: line.Stored.Metadata, Data: line.Stored.Data},
	})
	if !bytes.Equal(own, line.Stored.Hash) {
		return "it does not match its hash"
	}
	sum := sha256.Sum256([]byte(line.Stream))
	stream := [16]byte(sum[:])
	if tip, begun := v.tips[stream]; begun && !bytes.Equal(tip[:], stored.Previous) || !begun && stored.Previous != nil {
		return "it does not follow the event before it in its stream, which was changed, moved or removed"
	}
	v.tips[stream] = [sha256.Size]byte(own)
	v.tree.Add(own)
	return ""
}

func (v *verifier) conclude() error {
	now, saved := v.proof.Checkpoint, v.saved
	if err := now.Check(); err != nil {
		return fmt.Errorf("the export's checkpoint is bad: %w", err)
	}
	switch {
	case v.proof.Fault != "":
		return fmt.Errorf("the log was cut short: %s", v.proof.Fault)
	case now.Size != v.tree.Size, now.Root != v.tree.Root():
		return fmt.Errorf("the %d events are not the %d that the checkpoint commits to: one was changed, moved, added or removed",
			v.tree.Size, now.Size)
	case checkNote(v.proof.Seal, sealText(now.Tenant, v.digest), now.PublicKey) != nil:
		return errors.New("the stored events are whole, but the export's text was changed after the server signed it")
	case saved == nil:
		return nil
	case saved.Tenant != now.Tenant:
		return fmt.Errorf("the saved checkpoint is of the client %q, not of %q", saved.Tenant, now.Tenant)
	case saved.PublicKey != now.PublicKey:
		return errors.New("the saved checkpoint was signed with another key, so the export is forged or of another installation")
	case saved.Size > now.Size:
		return fmt.Errorf("the log has %d events, and the saved checkpoint has %d: events were removed, or the export is the older of the two",
			now.Size, saved.Size)
	case v.diverged != "":
		return fmt.Errorf("the log does not extend the saved checkpoint: its history was rewritten at or before %s", v.diverged)
	}
	return nil
}
