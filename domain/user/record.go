package user

import (
	"errors"
	"regexp"

	"github.com/rollbook/rollbook/domain"
)

// maxRecordKiB leaves room for a record's event under the log's limit on one append.
const maxRecordKiB = 512

// Collection names a list of a user's records, such as "lesson-plays".
type Collection string

var collectionPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$`)

// ParseCollection accepts a name that needs no escaping in a URL.
func ParseCollection(s string) (Collection, error) {
	if !collectionPattern.MatchString(s) {
		return "", errors.New("must be 1 to 64 letters, digits, dots, hyphens or underscores, and start with a letter or digit")
	}
	return Collection(s), nil
}

// AddRecord puts a record into one of the user's collections.
func (u User) AddRecord(record RecordAdded) ([]domain.Event, error) {
	if !u.Exists() {
		return nil, ErrNotFound
	}
	if err := record.Data.CheckSize(maxRecordKiB); err != nil {
		return nil, domain.Invalid("record", err.Error())
	}
	return []domain.Event{record}, nil
}
