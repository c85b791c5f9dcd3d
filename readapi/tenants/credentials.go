package tenants

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
)

var (
	errRevoked   = domain.Errorf(domain.CodeUnauthenticated, "the key that this token came from has been revoked")
	errBadSecret = domain.Errorf(domain.CodeUnauthenticated, "the client id or secret is not valid")
)

// Credential is a client key that is in force, with its tenant's settings.
type Credential struct {
	Caller   domain.Caller
	Settings tenant.Settings
}

type credentialQuery struct {
	generation                int64
	tenant, keyID, secretHash string
}

// CredentialByKey finds the key that a token names.
func (s *Service) CredentialByKey(ctx context.Context, tenantID, keyID string) (Credential, error) {
	return s.credential(ctx, credentialQuery{tenant: tenantID, keyID: keyID}, errRevoked)
}

// CredentialBySecret finds the key of a tenant that has a secret.
func (s *Service) CredentialBySecret(ctx context.Context, tenantID, secret string) (Credential, error) {
	return s.credential(ctx, credentialQuery{tenant: tenantID, secretHash: domain.HashSecret(secret)}, errBadSecret)
}

// credential caches only what it finds, so a new key works at once everywhere.
func (s *Service) credential(ctx context.Context, q credentialQuery, unknown error) (Credential, error) {
	q.generation = s.generation.Load()
	if c, ok := s.credentials.Get(q); ok {
		return c, nil
	}
	if !tenant.ValidID(q.tenant) {
		return Credential{}, unknown
	}
	c := Credential{Caller: domain.Caller{Actor: domain.Actor{Kind: domain.ActorClient}, Tenant: q.tenant}}
	err := s.pool.QueryRow(ctx, `
		SELECT k.id, k.scope, t.settings
		FROM rollbook_tenants.client_keys k
		JOIN rollbook_tenants.tenants t ON t.id = k.tenant
		WHERE k.tenant = $1 AND (k.id = $2 OR k.secret_hash = $3)`,
		q.tenant, q.keyID, q.secretHash).Scan(&c.Caller.ID, &c.Caller.Scope, &c.Settings)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return Credential{}, unknown
	case err != nil:
		return Credential{}, fmt.Errorf("find a client key: %w", err)
	}
	s.credentials.Set(q, c)
	return c, nil
}
