package takeout

import (
	"archive/zip"
	"context"
	"encoding/json"
	"io"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (t takeout) create(name string, method uint16) (io.Writer, error) {
	return t.zip.CreateHeader(&zip.FileHeader{Name: name, Method: method, Modified: t.time})
}

// addJSON adds a file that is indented for people to read.
func addJSON[T any](t takeout, name string, value T) error {
	file, err := t.create(name, zip.Deflate)
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(file)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func (t takeout) addDocuments(ctx context.Context) error {
	type document struct {
		user.Upload
		UploadedAt views.Time `json:"uploadedAt"`
		Path       string     `json:"path"`
	}
	documents := views.Each(t.person.Documents, func(d user.Document) document {
		// The uploaded name may repeat, or mean something to a file system, so it is never part of a path.
		_, extension, _ := strings.Cut(d.ContentType, "/")
		return document{d.Upload, views.Time{Time: d.AddedAt}, "documents/" + d.ID + "." + extension}
	})
	for _, d := range documents {
		_, content, err := t.queries.Users.GetDocument(ctx, domain.System, t.tenant, t.person.ID, d.ID)
		if err != nil {
			return err
		}
		file, err := t.create(d.Path, zip.Store)
		if err != nil {
			return err
		}
		if _, err := file.Write(content); err != nil {
			return err
		}
	}
	return addJSON(t, "documents.json", documents)
}
