package user

import (
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const maxDocuments = 100

// ErrDocumentNotFound refuses a document that is not the user's.
var ErrDocumentNotFound = domain.Errorf(domain.CodeNotFound, "document not found")

// Upload describes a file. Its bytes are kept outside the log.
type Upload struct {
	ID string `json:"id"`
	// Kind is the app's word for what the file is, such as mcdnLicense.
	Kind        string `json:"kind"`
	Name        string `json:"name,omitzero"`
	ContentType string `json:"contentType"`
	Size        int    `json:"size"`
	SHA256      string `json:"sha256"`
}

// Document is a file that a user has uploaded.
type Document struct {
	Upload
	AddedAt time.Time `json:"addedAt"`
}

// ParseFileName keeps the last part of a path, as old browsers send the whole.
func ParseFileName(s string) (string, error) {
	return domain.ParseText(s[strings.LastIndexAny(s, `/\`)+1:], 255)
}

// AddDocuments notes files as the user's.
func (u User) AddDocuments(uploads []Upload) ([]domain.Event, error) {
	switch {
	case !u.Exists():
		return nil, ErrNotFound
	case len(u.Documents)+len(uploads) > maxDocuments:
		return nil, domain.Errorf(domain.CodeConflict,
			"a user may have at most %d documents; remove one first", maxDocuments)
	}
	events := make([]domain.Event, len(uploads))
	for i, upload := range uploads {
		events[i] = DocumentAdded{Upload: upload}
	}
	return events, nil
}

// RemoveDocument gives up a file.
func (u User) RemoveDocument(id string) ([]domain.Event, error) {
	if _, err := u.Document(id); err != nil {
		return nil, err
	}
	if u.Held {
		return nil, ErrHeld
	}
	return []domain.Event{DocumentRemoved{ID: id}}, nil
}

// Document returns one of the user's documents.
func (u User) Document(id string) (Document, error) {
	if i := slices.IndexFunc(u.Documents, func(d Document) bool { return d.ID == id }); i >= 0 {
		return u.Documents[i], nil
	}
	return Document{}, ErrDocumentNotFound
}
