package audit

import (
	"bytes"
	"errors"
	"fmt"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

// Checkpoint commits to the first Size events of a tenant's log.
type Checkpoint struct {
	Tenant string    `json:"clientId"`
	Size   int64     `json:"size"`
	Root   tlog.Hash `json:"root"`
	// Note is the three fields above as a signed note, in the form of a transparency log's checkpoint.
	Note string `json:"note"`
	// PublicKey checks the note.
	PublicKey string `json:"publicKey"`
}

func origin(tenant string) string { return "rollbook/" + tenant }

func (c Checkpoint) text() string {
	return fmt.Sprintf("%s\n%d\n%s\n", origin(c.Tenant), c.Size, c.Root)
}

// Check refuses a checkpoint whose fields are not what its key signed.
func (c Checkpoint) Check() error { return checkNote(c.Note, c.text(), c.PublicKey) }

func checkNote(signed, text, publicKey string) error {
	verifier, err := note.NewVerifier(publicKey)
	if err != nil {
		return errors.New("its public key is missing or damaged")
	}
	if opened, err := note.Open([]byte(signed), note.VerifierList(verifier)); err != nil || opened.Text != text {
		return errors.New("its signature does not match")
	}
	return nil
}

// Notary signs for one tenant. Its key is derived from the master key, so all instances share it.
type Notary struct {
	tenant    string
	signer    note.Signer
	publicKey string
}

// NewNotary returns a tenant's Notary.
func NewNotary(master masterkey.Key, tenant string) (Notary, error) {
	seed := master.Derive(masterkey.SignCheckpoints).Hash(tenant)
	private, public, err := note.GenerateKey(bytes.NewReader(seed[:]), origin(tenant))
	if err != nil {
		return Notary{}, fmt.Errorf("derive the key of checkpoints: %w", err)
	}
	signer, err := note.NewSigner(private)
	return Notary{tenant: tenant, signer: signer, publicKey: public}, err
}

// Checkpoint signs a tree.
func (n Notary) Checkpoint(tree Tree) (c Checkpoint, err error) {
	c = Checkpoint{Tenant: n.tenant, Size: tree.Size, Root: tree.Root(), PublicKey: n.publicKey}
	c.Note, err = n.sign(c.text())
	return c, err
}

func (n Notary) sign(text string) (string, error) {
	signed, err := note.Sign(&note.Note{Text: text}, n.signer)
	return string(signed), err
}
