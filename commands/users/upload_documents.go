package users

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strconv"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/files"
)

// File is one file of an upload.
type File struct {
	Kind, Name string
	Content    []byte
}

// UploadDocuments adds files to a user's documents, all or none. Each is durable before the event that names it.
func (s *Service) UploadDocuments(
	ctx context.Context, req command.Request, ref command.UserRef, sent []File,
) (command.UserReceipt, error) {
	if err := req.Caller.AuthorizeSelf(domain.WriteUsers, req.Tenant, ref.ID); err != nil {
		return command.UserReceipt{}, err
	}
	uploads, err := describeFiles(req, sent)
	if err != nil {
		return command.UserReceipt{}, err
	}
	owner := streams.User(req.Tenant, ref.ID).String()
	for i, upload := range uploads {
		if err := s.files.Put(ctx, owner, upload.ID, sent[i].Content); err != nil {
			return command.UserReceipt{}, err
		}
	}
	result, err := s.users.Change(ctx, req, ref, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) { return u.AddDocuments(uploads) })
	if result.Refusal != nil {
		// A file that stays behind is sealed, out of reach, and erased with its owner.
		for _, upload := range uploads {
			_ = s.files.Remove(ctx, owner, upload.ID)
		}
	}
	return userstream.Result(result, err)
}

func describeFiles(req command.Request, sent []File) ([]user.Upload, error) {
	uploads, problems := make([]user.Upload, len(sent)), domain.Problems{}
	for i, file := range sent {
		contentType, err := files.DetectType(file.Content)
		if err != nil {
			problems.Add(file.Kind, err.Error())
		}
		sum := sha256.Sum256(file.Content)
		uploads[i] = user.Upload{
			ID: uuid.NewSHA1(req.Operation.ID, []byte(strconv.Itoa(i))).String(), Kind: file.Kind, Name: file.Name,
			ContentType: contentType, Size: len(file.Content), SHA256: hex.EncodeToString(sum[:]),
		}
	}
	return uploads, problems.Err()
}
