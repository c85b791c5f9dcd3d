package esdbtest

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/persistent"
)

const (
	epochStream = "$epoch-information"
	groupPrefix = "$persistentsubscription-$all::"
	groupSuffix = "-checkpoint"
)

// hidden reports whether reads of $all leave the event out. Its own stream shows it, and checkpoints count it.
func (e *event) hidden() bool {
	return e.stream == epochStream || strings.HasPrefix(e.stream, groupPrefix)
}

// Elect writes what an election does, which ends with a hidden entry. MoveLeader and Up elect too.
func (c *Cluster) Elect() {
	c.log.mu.Lock()
	defer c.log.mu.Unlock()
	c.log.addEpoch()
}

func (l *log) addEpoch() {
	l.end += recordOverhead // The epoch's own record is no event.
	l.add(epochStream, systemEvent("$EpochInformation"))
}

// CheckpointGroup writes a hidden entry: the checkpoint of someone's persistent subscription to $all.
func (c *Cluster) CheckpointGroup(group string) {
	c.log.mu.Lock()
	defer c.log.mu.Unlock()
	c.log.add(groupPrefix+group+groupSuffix, systemEvent("$SubscriptionCheckpoint"))
}

// End returns the position of the last entry, hidden or not, which is its commit and its prepare position.
func (c *Cluster) End() uint64 {
	events, _ := c.log.readAll()
	return events[len(events)-1].position.commit
}

// Backup returns a function that restarts the cluster with its log as it is now.
func (c *Cluster) Backup() (restore func()) {
	l := c.log
	l.mu.Lock()
	defer l.mu.Unlock()
	all, streams, end := slices.Clone(l.all), maps.Clone(l.streams), l.end
	return func() {
		c.Down()
		defer c.Up()
		l.mu.Lock()
		defer l.mu.Unlock()
		l.all, l.end = slices.Clip(all), end
		clear(l.streams)
		for name, events := range streams {
			l.streams[name] = slices.Clip(events)
		}
	}
}

// groupServer lists the persistent subscriptions that CheckpointGroup has named.
type groupServer struct {
	persistent.UnimplementedPersistentSubscriptionsServer
	log *log
}

func (s groupServer) List(context.Context, *persistent.ListReq) (*persistent.ListResp, error) {
	s.log.mu.Lock()
	defer s.log.mu.Unlock()
	var reply persistent.ListResp
	for stream := range s.log.streams {
		if group, ok := strings.CutPrefix(stream, groupPrefix); ok {
			reply.Subscriptions = append(reply.Subscriptions, &persistent.SubscriptionInfo{
				EventSource: all, GroupName: strings.TrimSuffix(group, groupSuffix), StartFrom: "C:0/P:0",
			})
		}
	}
	return &reply, nil
}
