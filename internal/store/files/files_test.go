package files

import (
	"bytes"
	"context"
	"os"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// newStore holds the files 1 and 2 of both ada and bob.
func newStore(t *testing.T) *Store {
	pool := pgtest.NewPool(t)
	master, err := masterkey.Parse(masterkey.Generate())
	expect.Error(t, err, nil)
	s := NewStore(pool, keyring.New(pool, master))
	t.Cleanup(s.keys.Close)
	for _, owner := range []string{"ada", "bob"} {
		_, err := s.keys.Ensure(t.Context(), owner)
		expect.Error(t, err, nil)
		for _, id := range []string{"1", "2"} {
			expect.Error(t, s.Put(t.Context(), owner, id, content(owner, id)), nil)
		}
	}
	return s
}

func content(owner, id string) []byte { return []byte("the file " + id + " of " + owner) }

func expectFile(t *testing.T, s *Store, owner, id string, want error) {
	t.Helper()
	got, err := s.Get(t.Context(), owner, id)
	expect.Error(t, err, want)
	if want == nil && !bytes.Equal(got, content(owner, id)) {
		t.Errorf("the file %s of %s holds %q", id, owner, got)
	}
}

func TestPutGetAndRemove(t *testing.T) {
	s := newStore(t)
	expect.Error(t, s.Put(t.Context(), "ada", "1", []byte("a repeat changes nothing")), nil)
	expectFile(t, s, "ada", "1", nil)
	expectFile(t, s, "ada", "3", ErrGone)
	for range 2 {
		expect.Error(t, s.Remove(t.Context(), "ada", "1"), nil)
	}
	expectFile(t, s, "ada", "1", ErrGone)
	expectFile(t, s, "ada", "2", nil)
	expectFile(t, s, "bob", "1", nil)
}

func TestAFileIsSealedToItsPlace(t *testing.T) {
	s := newStore(t)
	var sealed []byte
	expect.Error(t, s.pool.QueryRow(t.Context(), `SELECT sealed FROM files WHERE owner = 'ada' AND id = '1'`).Scan(&sealed), nil)
	if bytes.Contains(sealed, content("ada", "1")) {
		t.Error("the file is stored in the clear")
	}
	_, err := s.pool.Exec(t.Context(), `UPDATE files SET sealed = $1`, sealed)
	expect.Error(t, err, nil)
	expectFile(t, s, "ada", "2", seal.ErrBroken)
	expectFile(t, s, "bob", "1", seal.ErrBroken)
}

func TestErasure(t *testing.T) {
	s := newStore(t)
	expect.Error(t, pg.Transact(t.Context(), s.pool, time.Minute, func(tx *pg.Tx) error {
		QueueErase(tx, "ada")
		keyring.QueueErase(tx, "bob", time.Now())
		return nil
	}), nil)
	s.keys.Forget("bob")
	expectFile(t, s, "ada", "1", ErrGone)
	expectFile(t, s, "ada", "2", ErrGone)
	expectFile(t, s, "bob", "1", ErrGone)
	expect.Error(t, s.Put(t.Context(), "bob", "3", nil), ErrGone)
}

func TestDetectType(t *testing.T) {
	for content, want := range map[string]string{
		"%PDF-1.7\n":                   "application/pdf",
		"\xff\xd8\xff\xe0":             "image/jpeg",
		"\x89PNG\r\n\x1a\n":            "image/png",
		"RIFF\x00\x00\x00\x00WEBPVP8 ": "image/webp",
		"":                             "",
		"GIF89a":                       "",
		"<html>%PDF-1.7":               "",
		`<?xml version="1.0"?><svg/>`:  "",
	} {
		if got, err := DetectType([]byte(content)); got != want || (err == nil) != (want != "") {
			t.Errorf("%q gave %q, %v; want %q", content, got, err, want)
		}
	}
}

// The download of a user's data has no deadline to pass on.
func TestAReadAlwaysHasADeadline(t *testing.T) {
	s, limited := newStore(t), false
	watched, err := pg.Connect(t.Context(), s.pool.Config().ConnString(), 1, func(c *pgxpool.Config) {
		c.PrepareConn = func(ctx context.Context, _ *pgx.Conn) (bool, error) {
			_, limited = ctx.Deadline()
			return true, nil
		}
	})
	expect.Error(t, err, nil)
	defer watched.Close()
	if _, err := NewStore(watched, s.keys).Get(t.Context(), "ada", "1"); err != nil || !limited {
		t.Errorf("got %v, and a deadline: %t", err, limited)
	}
}
