package onetime

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	maxWrongTries = 5
	// keepExpired is how long an expired code can be told from one that never was.
	keepExpired = 24 * time.Hour
)

// CodeRef says what a code is for. There is one code at a time for each Tenant, ID and Purpose.
type CodeRef struct {
	Tenant, ID, Purpose string
	// Owner, if set, is the stream of the user whose erasure removes the code, and Revision is theirs
	// when it is issued. A check ignores both.
	Owner    string
	Revision int64
}

// Outcome is the result of checking a code.
type Outcome int

// The outcomes of a check.
const (
	Wrong    Outcome = iota // another code was issued, or none
	Accepted                // the code is right, and is now used up
	Expired                 // the code's time is over
	Locked                  // there were too many wrong tries
)

// IssueCode durably stores a new code in place of any earlier one, and returns it.
// A new code gets new tries, so the caller must limit how often one is issued.
func (s *Store) IssueCode(ctx context.Context, ref CodeRef, lifetime time.Duration) (string, error) {
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return "", fmt.Errorf("draw a code: %w", err)
	}
	code := fmt.Sprintf("%06d", number)
	refHash, codeHash := s.hashCode(ref, code)
	err = s.write(ctx, `
		INSERT INTO verification_codes (ref_hash, code_hash, owner, valid_until, expires_at, owner_revision)
		VALUES ($1, $2, nullif($3, ''), now() + $4, now() + $5, $6)
		ON CONFLICT (ref_hash) DO UPDATE
		SET code_hash = excluded.code_hash, owner = excluded.owner, owner_revision = excluded.owner_revision, wrong_tries = 0,
		    valid_until = excluded.valid_until, expires_at = excluded.expires_at`,
		refHash[:], codeHash[:], ref.Owner, lifetime, lifetime+keepExpired, ref.Revision)
	if err != nil {
		return "", fmt.Errorf("store a code: %w", err)
	}
	return code, nil
}

// CheckCode tries a code. Checks of one code are serialised, so a race wins neither a second use nor more guesses.
// It also returns the reference as it was issued.
func (s *Store) CheckCode(ctx context.Context, ref CodeRef, code string) (Outcome, CodeRef, error) {
	refHash, codeHash := s.hashCode(ref, strings.TrimSpace(code))
	outcome := Wrong
	err := pg.Transact(ctx, s.pool, writeTimeout, func(tx *pg.Tx) error {
		var stored []byte
		var wrongTries int
		var expired bool
		tx.QueueRows(`
			SELECT code_hash, wrong_tries, valid_until <= now(), coalesce(owner, ''), owner_revision
			FROM verification_codes WHERE ref_hash = $1 FOR UPDATE`,
			[]any{refHash[:]}, []any{&stored, &wrongTries, &expired, &ref.Owner, &ref.Revision},
			func() error { return nil })
		if err := tx.Flush(ctx); err != nil || stored == nil {
			return err
		}
		switch {
		case wrongTries >= maxWrongTries:
			outcome = Locked
		case expired:
			outcome = Expired
		case hmac.Equal(stored, codeHash[:]):
			outcome = Accepted
			tx.Queue(`DELETE FROM verification_codes WHERE ref_hash = $1`, refHash[:])
		default:
			tx.Queue(`UPDATE verification_codes SET wrong_tries = wrong_tries + 1 WHERE ref_hash = $1`, refHash[:])
		}
		return nil
	})
	if err != nil {
		return Wrong, CodeRef{}, fmt.Errorf("check a code: %w", err)
	}
	return outcome, ref, nil
}

func (s *Store) hashCode(ref CodeRef, code string) (refHash, codeHash seal.Key) {
	secret := s.secret.Hash("code", ref.Tenant, ref.ID, ref.Purpose)
	return secret.Hash("row"), secret.Hash("digits", code)
}
