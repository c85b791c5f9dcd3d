package esdb

import (
	"context"
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// hiddenEntries write the kinds of entry that a subscription counts and a read of $all does not show.
var hiddenEntries = map[string]func(*esdbtest.Cluster){
	"an election":               (*esdbtest.Cluster).Elect,
	"a persistent subscription": func(c *esdbtest.Cluster) { c.CheckpointGroup("billing") },
}

func onEachServer(t *testing.T, test func(t *testing.T, cluster *esdbtest.Cluster, hide func())) {
	for _, version := range []esdbtest.Version{esdbtest.V23, esdbtest.V24} {
		for name, hide := range hiddenEntries {
			t.Run(fmt.Sprint(version, " after ", name), func(t *testing.T) {
				cluster := esdbtest.Start(t, esdbtest.Options{Version: version})
				test(t, cluster, func() { hide(cluster) })
			})
		}
	}
}

// firstBatch follows the log from a position for one batch.
func firstBatch(t *testing.T, s *Store, after eventstore.Position) (batch eventstore.Batch) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	err := s.Follow(ctx, after, func(b eventstore.Batch) error {
		batch = b
		return errEnough
	})
	expect.Error(t, err, errEnough)
	return batch
}

// firstRecords passes over the batches that only move the checkpoint.
func firstRecords(t *testing.T, s *Store, after eventstore.Position) []eventstore.Record {
	t.Helper()
	batch := firstBatch(t, s, after)
	for len(batch.Records) == 0 && !t.Failed() {
		batch = firstBatch(t, s, batch.Through)
	}
	return batch.Records
}

// wantToResume checks that the log reaches each checkpoint, and that nothing written after them is skipped.
func wantToResume(t *testing.T, s *Store, checkpoints ...eventstore.Position) {
	t.Helper()
	for _, checkpoint := range checkpoints {
		if !reaches(t, s, checkpoint) {
			t.Errorf("the log does not reach %s", checkpoint)
		}
	}
	next := mustAppend(t, s, change("y", 0, "next"))
	mustAppend(t, s, change("y", 1, "last"))
	for _, checkpoint := range checkpoints {
		page, err := s.ReadAll(t.Context(), checkpoint, 1)
		expect.NoError(t, err)
		for how, got := range map[string][]eventstore.Record{"read": page, "followed": firstRecords(t, s, checkpoint)} {
			if len(got) == 0 || got[0].Position != next {
				t.Errorf("%s from %s, the log does not go on at %s: %v", how, checkpoint, next, got)
			}
		}
	}
}

func TestFollowingResumesFromACheckpointAmongHiddenEntries(t *testing.T) {
	onEachServer(t, func(t *testing.T, cluster *esdbtest.Cluster, hide func()) {
		s := open(t, cluster.URL())
		ours := mustAppend(t, s, change("x", 0, "first"))
		for range checkpointEntries {
			hide()
		}
		checkpoint := firstBatch(t, s, ours).Through
		expect.Equal(t, checkpoint.After(ours), true)
		wantToResume(t, s, checkpoint)
	})
}

// A database may hold a checkpoint just as the server sent it: at a hidden entry, or just before one.
func TestFollowingResumesFromAServersOwnCheckpoint(t *testing.T) {
	onEachServer(t, func(t *testing.T, cluster *esdbtest.Cluster, hide func()) {
		s := open(t, cluster.URL())
		mustAppend(t, s, change("x", 0, "first"))
		hide()
		at := cluster.End()
		cluster.Elect()
		wantToResume(t, s, eventstore.Position{Major: at, Minor: at}, eventstore.Position{Major: at})
	})
}

// The election that follows a restore writes hidden entries in the very place of what was lost.
func TestHiddenEntriesDoNotMaskALoss(t *testing.T) {
	onEachServer(t, func(t *testing.T, cluster *esdbtest.Cluster, hide func()) {
		s := open(t, cluster.URL())
		kept := mustAppend(t, s, change("x", 0, "kept"))
		restore := cluster.Backup()
		lost := mustAppend(t, s, change("x", 1, "lost"))
		for range checkpointEntries {
			hide()
		}
		checkpoint := firstBatch(t, s, lost).Through

		restore()
		hide()
		awaitRecovery(t, s)
		expect.Equal(t, []bool{reaches(t, s, kept), reaches(t, s, lost), reaches(t, s, checkpoint)}, []bool{true, false, false})
	})
}
