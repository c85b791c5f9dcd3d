package users

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// GetDocument returns one of a user's documents and its content.
func (s *Service) GetDocument(
	ctx context.Context, caller domain.Caller, tenantID, userID, id string,
) (user.Document, []byte, error) {
	if err := caller.AuthorizeSelf(domain.ReadFiles, tenantID, userID); err != nil {
		return user.Document{}, nil, err
	}
	p, err := s.GetPerson(ctx, caller, tenantID, userID)
	if err != nil {
		return user.Document{}, nil, err
	}
	document, err := p.Document(id)
	if err != nil {
		return user.Document{}, nil, err
	}
	content, err := s.files.Get(ctx, streams.User(tenantID, userID).String(), id)
	return document, content, err
}
