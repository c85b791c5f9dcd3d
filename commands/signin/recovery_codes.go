package signin

import (
	"context"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
)

const (
	recoveryCodeCount = 10
	// recoveryCodeBytes makes a code too long to guess, even for someone who has its hash.
	recoveryCodeBytes = 10
)

// ReplaceRecoveryCodes gives the caller new recovery codes, after a recent proof.
func (s *Service) ReplaceRecoveryCodes(ctx context.Context, req command.Request) ([]string, command.Receipt, error) {
	me, err := s.RequireRecentProof(ctx, req, "")
	if err != nil {
		return nil, command.Receipt{}, err
	}
	codes, hashes, err := newRecoveryCodes(req)
	if err != nil {
		return nil, command.Receipt{}, err
	}
	result, err := s.users.Change(ctx, req, command.UserRef{ID: me.ID}, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) { return u.ReplaceRecoveryCodes(hashes) })
	if err != nil {
		return nil, command.Receipt{}, err
	}
	return codes, result.Receipt(), s.notify(ctx, req, mail.RecoveryCodesReplaced, me)
}

// newRecoveryCodes derives the codes from the operation, so that a retry shows the ones that were stored.
func newRecoveryCodes(req command.Request) (codes, hashes []string, _ error) {
	const size = recoveryCodeCount * recoveryCodeBytes
	random, err := hkdf.Key(sha256.New, []byte(req.Operation.Secret()), nil, "recovery codes", size)
	if err != nil {
		return nil, nil, fmt.Errorf("derive recovery codes: %w", err)
	}
	for part := range slices.Chunk(random, recoveryCodeBytes) {
		text := strings.ToLower(base32.StdEncoding.EncodeToString(part))
		code := text[:4] + "-" + text[4:8] + "-" + text[8:12] + "-" + text[12:]
		codes, hashes = append(codes, code), append(hashes, hashRecoveryCode(code))
	}
	return codes, hashes, nil
}

func hashRecoveryCode(code string) string { return domain.HashSecret(normaliseCode(code)) }

// normaliseCode drops what people add or change when they copy a code.
func normaliseCode(code string) string {
	return strings.ToLower(strings.Join(strings.Fields(strings.ReplaceAll(code, "-", " ")), ""))
}
