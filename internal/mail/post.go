// Package mail writes the letters that Rollbook sends, queues them, and hands them to an SMTP server.
package mail

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/outbox"
)

// Route is where a Post puts letters.
type Route = outbox.Topic

const (
	// ViaSMTP is the topic of letters that wait for the SMTP server.
	ViaSMTP Route = "mail"
	// ToMailbox is the topic of the built-in mailbox. Nothing takes from it, so letters stay until they expire.
	ToMailbox Route = "mailbox"
)

const mailboxPage = 100

// Message is a letter written out, as the outbox stores it.
type Message struct {
	// From is empty for the default sender, which is looked up at delivery.
	From    string     `json:"from,omitzero"`
	Service string     `json:"service"`
	To      user.Email `json:"to"`
	Subject string     `json:"subject"`
	Text    string     `json:"text"`
	HTML    string     `json:"html"`
	Time    time.Time  `json:"time"`
}

// Post takes letters in.
type Post struct {
	box   *outbox.Outbox
	route Route
}

// New returns a Post that sends every letter by one route.
func New(box *outbox.Outbox, route Route) *Post { return &Post{box: box, route: route} }

// Send stores a letter durably, and never waits for its delivery. A letter that has not left by
// the end of its Lifetime is dropped, and so is one whose Owner has been erased.
func (p *Post) Send(ctx context.Context, l Letter) error {
	m, err := l.write(time.Now())
	if err != nil {
		return fmt.Errorf("write a %s letter: %w", l.Kind, err)
	}
	payload, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return p.box.Put(ctx, outbox.Item{
		Topic: p.route, Tenant: l.Tenant, Owner: l.Owner, Destination: l.To.Key(), Payload: payload, Lifetime: l.Lifetime,
	})
}

// Adopt gives an owner to the letters that were sent to an address before its user existed, so that erasure finds them.
func (p *Post) Adopt(ctx context.Context, tenant string, to user.Email, owner string) error {
	return p.box.Adopt(ctx, tenant, to.Key(), owner)
}

// Pending counts the letters that wait for the SMTP server, up to most.
func (p *Post) Pending(ctx context.Context, most int) (int, error) {
	return p.box.Count(ctx, ViaSMTP, most)
}

// Mailbox returns the newest letters of the built-in mailbox, to one address or, if that is empty, to any.
func (p *Post) Mailbox(ctx context.Context, to user.Email) ([]Message, error) {
	entries, err := p.box.Peek(ctx, ToMailbox, to.Key(), mailboxPage)
	if err != nil {
		return nil, err
	}
	messages := make([]Message, len(entries))
	for i, e := range entries {
		if err := json.Unmarshal(e.Payload, &messages[i]); err != nil {
			return nil, fmt.Errorf("read letter %s: %w", e.ID, err)
		}
	}
	return messages, nil
}

// QueueErase removes an owner's letters. It must follow the erasure of their data key in the same transaction.
func QueueErase(tx *pg.Tx, owner string) { outbox.QueueErase(tx, owner) }
