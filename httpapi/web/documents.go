package web

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"mime"
	"mime/multipart"

	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/readmodel/views"
)

const maxFiles = 10

var errNotMultipart = domain.Invalid("body", "must be multipart/form-data with at least one file")

var filesInput = rest.Input[[]users.File]{
	Read: readFiles,
	InputSpec: rest.InputSpec{Consumes: "multipart/form-data", Body: &schema.Schema{
		Type:                 "object",
		AdditionalProperties: schema.String(schema.Format("binary")),
		Description:          "Up to 10 files. A file's field name is its kind, and its content decides its type.",
	}},
}

type document struct {
	ID          string     `json:"id"`
	Kind        string     `json:"kind"`
	Name        string     `json:"name"`
	ContentType string     `json:"contentType"`
	Size        int        `json:"size"`
	URL         string     `json:"url"`
	UploadedAt  views.Time `json:"uploadedAt"`
}

func newDocument(d user.Document) document {
	return document{
		ID: d.ID, Kind: d.Kind, Name: d.Name, ContentType: d.ContentType, Size: d.Size,
		URL: "/api/profile/docs/" + d.ID, UploadedAt: views.Time{Time: d.AddedAt},
	}
}

func (a API) upload(r *rest.Request, sent []users.File) (*rest.Response[profileChanged], error) {
	result, err := a.Commands.Users.UploadDocuments(r.Context(), r.Command(), r.UserRef(r.Me.ID), sent)
	return changedProfile(r, result), err
}

// readFiles takes each part that is a file. The name of its form field is the document's kind.
func readFiles(r *rest.Request) (sent []users.File, _ error) {
	_, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	parts, room := multipart.NewReader(bytes.NewReader(r.Content), params["boundary"]), files.MaxBytes
	for {
		part, err := parts.NextPart()
		switch {
		case err == io.EOF && len(sent) > 0: //nolint:errorlint // A wrapped EOF is a body that was cut short.
			return sent, nil
		case err != nil:
			return nil, errNotMultipart
		case part.FileName() == "":
			continue
		case len(sent) == maxFiles:
			return nil, domain.Invalid("body", fmt.Sprintf("must hold at most %d files", maxFiles))
		}
		file, err := readFile(part)
		if err != nil {
			return nil, err
		}
		if room -= len(file.Content); room < 0 {
			return nil, rest.ErrUploadTooLarge
		}
		sent = append(sent, file)
	}
}

func readFile(part *multipart.Part) (file users.File, err error) {
	if file.Kind, err = user.ParseTag(cmp.Or(part.FormName(), "file")); err != nil {
		return file, domain.Invalid("field name", err.Error())
	}
	if file.Name, err = user.ParseFileName(part.FileName()); err != nil {
		return file, domain.Invalid("file name", err.Error())
	}
	if file.Content, err = io.ReadAll(part); err != nil {
		return file, errNotMultipart
	}
	return file, nil
}

func (a API) download(r *rest.Request) (rest.Reply, error) {
	d, content, err := a.Queries.Users.GetDocument(r.Context(), r.Caller, r.Tenant, r.Me.ID, r.Var("documentId"))
	return rest.File(d.Name, d.ContentType, content), err
}

func (a API) removeDocument(r *rest.Request) (*rest.Response[profileChanged], error) {
	result, err := a.Commands.Users.RemoveDocument(r.Context(), r.Command(), r.UserRef(r.Me.ID), r.Var("documentId"))
	return changedProfile(r, result), err
}

func init() { schema.Define[document]("Document") }
