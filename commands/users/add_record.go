package users

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// AddedRecord is the result of AddRecord.
type AddedRecord struct {
	command.Receipt
	Record user.RecordAdded
	Time   time.Time
}

// AddRecord puts a record into one of a user's collections.
func (s *Service) AddRecord(
	ctx context.Context, req command.Request, ref command.UserRef, collection user.Collection, data freeform.Object,
) (AddedRecord, error) {
	record := user.RecordAdded{ID: req.Operation.ID.String(), Collection: collection, Data: data}
	rule := func(u user.User) ([]domain.Event, error) { return u.AddRecord(record) }
	result, err := s.users.Change(ctx, req, ref, userstream.PartnersOnly, rule)
	return AddedRecord{Receipt: result.Receipt(), Record: record, Time: result.Time}, err
}
