package group

import "github.com/rollbook/rollbook/domain"

// Ref names a group. Its id is a UUID in lower case.
type Ref struct {
	Kind Kind
	ID   string
}

// ParseRef refuses an id that no group could have as not found.
func ParseRef(kind Kind, id string) (Ref, error) {
	id, err := domain.ParseUUID(id)
	if err != nil {
		return Ref{}, kind.NotFound()
	}
	return Ref{Kind: kind, ID: id}, nil
}
