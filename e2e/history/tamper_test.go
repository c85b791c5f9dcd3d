package history

import (
	"fmt"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

// crimeScene is a tenant whose log ends with an erased user, and then with the three events each of ada and of bob.
type crimeScene struct {
	kit.Tenant
	erased, ada, bob string
	checkpoint       string
}

func newCrimeScene(t *testing.T, site *rig.Installation) crimeScene {
	s := crimeScene{Tenant: kit.NewTenant(t, site)}
	for _, path := range []*string{&s.erased, &s.ada, &s.bob} {
		*path = s.Create(kit.NewEmail())
		s.Patch(*path, kit.Object("email", kit.NewEmail())).Want(200)
		s.Patch(*path, kit.Object("locale", "fr")).Want(200)
		if path == &s.erased {
			s.Delete(s.erased, "").Want(200)
		}
	}
	s.checkpoint = kit.TempFile(t, s.Audit("checkpoint").Output())
	s.Audit("verify").Output()
	return s
}

// names checks that verifying fails, and first names a version of a user's stream.
func (s crimeScene) names(user string, version int, reason string) {
	s.T.Helper()
	kit.Mentions(s.T, s.Audit("verify").Refusal(), fmt.Sprintf("version %d of %q", version, s.Stream(user)), reason)
}

func TestTamperingInPostgreSQLIsNamed(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1)
	bystander, s, db := kit.NewTenant(t, site), newCrimeScene(t, site), site.Database(t)
	db.Exec(`CREATE TEMPORARY TABLE backup AS TABLE events`)
	restore := func() { db.Exec(`BEGIN; DELETE FROM events; INSERT INTO events TABLE backup; COMMIT`) }
	const (
		second = ` WHERE stream = $1 AND version = 2`
		// swap exchanges the places of an event and the next, of whatever stream.
		swap = `WITH gone AS (DELETE FROM events WHERE position - (SELECT position FROM backup WHERE stream = $1 AND version = %d) IN (0, 1) RETURNING *)
			INSERT INTO events SELECT sum(position) OVER () - position, stream, version, id, type, metadata, data FROM gone`
	)
	for _, c := range []struct {
		sql, user string
		version   int
		reason    string
	}{
		{`UPDATE events SET data = set_byte(data, 20, get_byte(data, 20) # 1)` + second, s.ada, 2, "changed after it was written"},
		{`UPDATE events SET data = ''` + second, s.erased, 2, "changed after it was written"},
		{`UPDATE events SET metadata = convert_to(replace(convert_from(metadata, 'UTF8'), '"client"', '"admin"'), 'UTF8')` + second, s.erased, 2, "changed"},
		{`UPDATE events SET metadata = convert_to(replace(convert_from(metadata, 'UTF8'), '"user/', '"\u0000/'), 'UTF8')` + second, s.ada, 2, "changed"},
		{`UPDATE events SET metadata = 'junk'` + second, s.ada, 2, "changed"},
		{`UPDATE events SET type = 'user.unheard_of'` + second, s.ada, 2, "changed"},
		{`UPDATE events SET type = 'log.fenced'` + second, s.ada, 2, "missing"},
		{`UPDATE events SET stream = 'junk'` + second, s.ada, 2, "missing"},
		{`DELETE FROM events` + second, s.ada, 2, "missing"},
		{`DELETE FROM events WHERE stream = $1`, s.ada, 1, "missing"},
		{fmt.Sprintf(swap, 2), s.ada, 2, "stands in the place of"},
		{fmt.Sprintf(swap, 3), s.ada, 3, "stands in the place of"},
		{`DELETE FROM events WHERE stream = $1 AND version > 1`, s.bob, 2, "cut short"},
	} {
		t.Log(c.sql)
		db.Exec(c.sql, s.Stream(c.user))
		s.names(c.user, c.version, c.reason)
		restore()
	}
	s.Audit("verify", "--checkpoint", s.checkpoint).Output()

	// Nothing else passes a damaged past off as whole, and a rebuilt feed does not hide a gap in a stream.
	for _, damage := range []string{`UPDATE events SET data = set_byte(data, 20, get_byte(data, 20) # 1)`, `DELETE FROM events`} {
		db.Exec(damage+second, s.Stream(s.ada))
		for _, path := range []string{"/events", s.ada + "/history", s.ada + "?asOf=2999-01-01"} {
			s.Get(path).Want(409).Says("rollbook audit verify")
		}
	}
	bystander.Audit("verify").Output()
	kit.Replay(t, site)
	s.names(s.ada, 3, "does not follow")
}

func TestTamperingInEventStoreDBIsNamed(t *testing.T) {
	site, cluster := kit.OnFakeESDB(t, esdbtest.Options{})
	s := newCrimeScene(t, site)
	for _, c := range []struct {
		user    string
		version int
		data    []byte
		reason  string
	}{
		{s.ada, 2, []byte("forged"), "changed after it was written"},
		{s.erased, 2, []byte("forged"), "changed after it was written"},
		{s.ada, 2, nil, "missing"},
		{s.bob, 3, nil, "cut short"},
	} {
		undo := cluster.Tamper(s.Stream(c.user), uint64(c.version-1), c.data)
		s.names(c.user, c.version, c.reason)
		undo()
	}
	s.Audit("verify", "--checkpoint", s.checkpoint).Output()
}

// forgeEmail does all that the database and the master key allow: it rewrites a user's change of email, and seals and chains the stream anew.
func (s crimeScene) forgeEmail(path string, to user.Email) {
	ctx, server, db := s.T.Context(), s.Site.Instance(0), s.Site.Database(s.T)
	must := func(err error) {
		s.T.Helper()
		if err != nil {
			s.T.Fatal(err)
		}
	}
	master, err := masterkey.Parse(server.File("master.key"))
	must(err)
	pool, err := pgxpool.New(ctx, server.Flags[slices.Index(server.Flags, "--database-url")+1])
	must(err)
	defer pool.Close()
	log, ring := postgres.New(pool), keyring.New(pool, master)
	defer log.Close()
	defer ring.Close()
	records, err := log.ReadStream(ctx, s.Stream(path), 0, 100)
	must(err)
	events, err := codec.Decode(ctx, ring, records)
	must(err)
	key, err := ring.Key(ctx, s.Stream(path))
	must(err)

	events[1].Event = user.EmailChanged{To: to}
	tip := codec.Tip{}.After(records[0])
	for _, e := range events[1:] {
		forged, next, err := codec.Encoder{Stream: e.Stream, Origin: e.Origin, Owner: e.Key, Key: key}.Encode(tip, []domain.Event{e.Event})
		must(err)
		tip = next
		db.Exec(`UPDATE events SET id = $3, metadata = $4, data = $5 WHERE stream = $1 AND version = $2`,
			e.Record.Stream, e.Version, forged[0].ID, forged[0].Metadata, forged[0].Data)
	}
}

func TestOnlyACheckpointCatchesAForgerWithTheMasterKey(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1)
	s := newCrimeScene(t, site)

	site.Database(t).Exec(`DELETE FROM events WHERE stream = $1 AND version = 3`, s.Stream(s.bob))
	site.Database(t).Exec(`DELETE FROM checkpoints`)
	kit.Replay(t, site)
	s.Audit("verify").Output()
	kit.Mentions(t, s.Audit("verify", "--checkpoint", s.checkpoint).Refusal(), "events were removed")

	s.checkpoint = kit.TempFile(t, s.Audit("checkpoint").Output())
	s.forgeEmail(s.ada, "forged@example.com")
	kit.Replay(t, site)
	s.Create(kit.NewEmail())
	s.Get(s.ada+"/history").Want(200).Has("events.1.data.to", `"forged@example.com"`)
	s.Audit("verify").Output()
	kit.Mentions(t, s.Audit("verify", "--checkpoint", s.checkpoint).Refusal(), "does not extend the saved checkpoint")
	export := kit.TempFile(t, s.Audit("export").Output())
	kit.Mentions(t, s.Audit("verify", "--checkpoint", s.checkpoint, "--export", export).Refusal(), "does not extend the saved checkpoint")
}
