// Package mail writes the emails that Rollbook sends, queues them, and hands them to an SMTP server.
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

// Route is where a Mailer puts emails.
type Route = outbox.Topic

const (
	// ViaSMTP is the topic of emails that wait for the SMTP server.
	ViaSMTP Route = "mail"
	// ToMailbox is the topic of the built-in mailbox. Nothing takes from it, so emails stay until they expire.
	ToMailbox Route = "mailbox"
)

const mailboxPage = 100

// Message is a rendered email, as the outbox stores it.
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

// Mailer renders emails and queues them in the outbox.
type Mailer struct {
	box   *outbox.Outbox
	route Route
}

// New returns a Mailer that sends every email by one route.
func New(box *outbox.Outbox, route Route) *Mailer { return &Mailer{box: box, route: route} }

// Route returns where the Mailer puts emails.
func (m *Mailer) Route() Route { return m.route }

// Send stores an email durably, and never waits for its delivery. An email that has not left by
// the end of its Lifetime is dropped, and so is one whose Owner has been erased.
func (m *Mailer) Send(ctx context.Context, r Request) error {
	message, err := r.render(time.Now())
	if err != nil {
		return fmt.Errorf("render a %s email: %w", r.Kind, err)
	}
	payload, err := json.Marshal(message)
	if err != nil {
		return err
	}
	return m.box.Put(ctx, outbox.Item{
		ID: r.ID, Topic: m.route, Tenant: r.Tenant, Owner: r.Owner,
		Destination: r.To.Canonical(), Payload: payload, Lifetime: r.Lifetime,
	})
}

// Adopt gives an owner to the emails that were sent to an address before its user existed, so that erasure finds them.
func (m *Mailer) Adopt(ctx context.Context, tenant string, to user.Email, owner string) error {
	// Earlier releases queued mail under the spelling that it was sent to.
	for _, key := range to.Keys() {
		if err := m.box.Adopt(ctx, tenant, key, owner); err != nil {
			return err
		}
	}
	return nil
}

// Pending counts the emails that wait for the SMTP server, up to limit.
func (m *Mailer) Pending(ctx context.Context, limit int) (int, error) {
	return m.box.Count(ctx, ViaSMTP, limit)
}

// Mailbox returns the newest emails of the built-in mailbox, to one address or, if that is empty, to any.
func (m *Mailer) Mailbox(ctx context.Context, to user.Email) ([]Message, error) {
	entries, err := m.box.Peek(ctx, ToMailbox, to.Canonical(), mailboxPage)
	if err != nil {
		return nil, err
	}
	messages := make([]Message, len(entries))
	for i, e := range entries {
		if err := json.Unmarshal(e.Payload, &messages[i]); err != nil {
			return nil, fmt.Errorf("read email %s: %w", e.ID, err)
		}
	}
	return messages, nil
}

// QueueErase removes an owner's emails. It must follow the erasure of their data key in the same transaction.
func QueueErase(tx *pg.Tx, owner string) { outbox.QueueErase(tx, owner) }
