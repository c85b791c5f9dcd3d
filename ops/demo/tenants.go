package demo

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/app/datadir"
)

func (s *scenario) planTenant(id, name string) {
	s.at(s.start, func(ctx context.Context) error {
		_, _, err := s.commands.Tenants.Configure(ctx, asAdmin(id), tenant.SettingsPatch{tenant.DisplayName.Set(name)})
		return err
	})
	s.at(s.start, func(ctx context.Context) (err error) {
		s.partnerKeys[id], err = s.issueKey(ctx, id, domain.ScopeWrite, "Website backend")
		return err
	})
}

func (s *scenario) planKeys() {
	s.at(s.start.Add(3*day), func(ctx context.Context) error {
		return errorOf(s.issueKey(ctx, tenant.DefaultID, domain.ScopeRead, "Dashboard"))
	})
	s.at(s.start.Add(20*day), func(ctx context.Context) error {
		return errorOf(s.issueKey(ctx, tenant.DefaultID, domain.ScopeAudit, "Auditor"))
	})
}

func (s *scenario) issueKey(ctx context.Context, tenantID string, scope domain.Scope, label string) (id string, _ error) {
	key, err := s.commands.Tenants.IssueKey(ctx, asAdmin(tenantID), scope, label)
	s.secrets.Keys = append(s.secrets.Keys, datadir.DemoKey{
		ClientID: tenantID, Scope: string(scope), ClientSecret: key.Secret,
	})
	return key.ID, err
}
