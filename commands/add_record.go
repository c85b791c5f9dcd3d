package commands

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// AddedRecord is the result of AddRecord.
type AddedRecord struct {
	Receipt
	Record user.RecordAdded
	Time   time.Time
}

// AddRecord puts a record into one of a user's collections.
func (s *Service) AddRecord(
	ctx context.Context, req Request, ref UserRef, collection user.Collection, data freeform.Object,
) (AddedRecord, error) {
	record := user.RecordAdded{ID: req.Operation.ID.String(), Collection: collection, Data: data}
	result, err := s.changeUser(ctx, req, ref, partnersOnly, func(u user.User) ([]domain.Event, error) { return u.AddRecord(record) })
	return AddedRecord{Receipt: result.receipt(), Record: record, Time: result.time}, err
}
