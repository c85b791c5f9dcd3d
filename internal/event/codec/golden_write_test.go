package codec

import (
	"encoding/json"
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/codectest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

var write = flag.Bool("write", false, "write the golden files that are listed and do not exist")

const goldenMasterKey = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8="

var goldenTime = time.Date(2026, 1, 15, 9, 0, 0, 123e6, time.UTC)

// golden describes a file in testdata, which is named for the aggregate that most of its events belong to.
// A file stands for logs that exist, so its bytes never change and it is never removed.
type golden struct {
	sha256 string
	// events is what the file opens to.
	events []domain.Event
	// streams is what -write makes the file from.
	streams []goldenStream
}

var goldens = map[string]golden{}

// register lets each file's events be listed in a source file of their own.
func register(name string, g golden) golden { //nolint:unparam // The result lets a variable declaration call it.
	if _, taken := goldens[name]; taken {
		panic("two golden files are named " + name)
	}
	goldens[name] = g
	return g
}

type goldenStream struct {
	name, owner streams.Name
	events      []domain.Event
}

func streamOf(name streams.Name, events ...domain.Event) goldenStream {
	return goldenStream{name: name, owner: name, events: events}
}

func (s goldenStream) sealedBy(owner streams.Name) goldenStream {
	s.owner = owner
	return s
}

// logOf describes a file that holds one stream after another.
func logOf(sha256 string, all ...goldenStream) golden {
	g := golden{sha256: sha256, streams: all}
	for _, s := range all {
		for _, event := range s.events {
			if catalog[event.EventName()].sealed && g.erases(s.owner) {
				event = domain.Redacted{Name: event.EventName()}
			}
			g.events = append(g.events, event)
		}
	}
	return g
}

func (g golden) erases(owner streams.Name) bool {
	return slices.ContainsFunc(g.streams, func(s goldenStream) bool {
		return s.name == owner && slices.Contains(s.events, domain.Event(user.Erased{}))
	})
}

func writeMissingGoldens(t *testing.T) {
	t.Helper()
	for name, g := range goldens {
		path := filepath.Join("testdata", name)
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && len(g.streams) > 0 {
			text, err := json.MarshalIndent(g.store(t), "", "  ")
			expect.NoError(t, err)
			expect.NoError(t, os.WriteFile(path, append(text, '\n'), 0o600))
		}
	}
}

// store encodes the streams as a server would, with keys from a real key ring.
func (g golden) store(t *testing.T) codectest.Golden {
	t.Helper()
	ctx, pool := t.Context(), pgtest.NewPool(t)
	master, err := masterkey.Parse(goldenMasterKey)
	expect.NoError(t, err)
	master, err = master.Bind(ctx, pool)
	expect.NoError(t, err)
	ring := keyring.New(pool, master)
	defer ring.Close()

	file := codectest.Golden{MasterKey: goldenMasterKey}
	for _, s := range g.streams {
		key, err := ring.Ensure(ctx, s.owner.String())
		expect.NoError(t, err)
		origin := Origin{Time: goldenTime, Actor: domain.Admin.Actor}
		stored, _, err := Encoder{Stream: s.name, Origin: origin, Owner: s.owner.String(), Key: key}.Encode(Tip{}, s.events)
		expect.NoError(t, err)
		for i, event := range stored {
			r := eventstore.Record{Event: event, Stream: s.name.String(), Version: int64(i + 1)}
			file.Records = append(file.Records, codectest.Record{
				Stream: r.Stream, Version: r.Version, ID: r.ID, Type: r.Type, Metadata: string(r.Metadata), Data: r.Data, Hash: Hash(r),
			})
		}
		if g.erases(s.owner) {
			_, err = pool.Exec(ctx, `UPDATE data_keys SET wrapped = NULL, erased_at = $2 WHERE owner = $1`, s.owner.String(), goldenTime)
			expect.NoError(t, err)
		}
	}

	expect.NoError(t, pool.QueryRow(ctx, `SELECT fingerprint FROM master_key_check`).Scan(&file.Fingerprint))
	rows, err := pool.Query(ctx, `SELECT owner, wrapped, erased_at FROM data_keys ORDER BY owner`)
	expect.NoError(t, err)
	file.Keys, err = pgx.CollectRows(rows, pgx.RowToStructByPos[codectest.Key])
	expect.NoError(t, err)
	return file
}
