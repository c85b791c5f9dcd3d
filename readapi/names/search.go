package names

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Match is a party that a search found.
type Match struct {
	Party
	// FormerEmail is set if the search was for an email that the user no longer has.
	FormerEmail string
}

// shortID matches what Short returns, also after a kind. Without the dots it must be hexadecimal, or every name
// of eight letters would have all ids read.
var shortID = regexp.MustCompile(fmt.Sprintf(`^(?:.*(?:%s|\.\.\.)(\S{%d})|([0-9a-f]{%[2]d}))$`, ellipsis, shortLength))

// Search finds parties by a part of their name, by id or by short id, and users as their list's search does.
// For those who may read history it also finds deleted users, former emails, keys and apps. It never finds an erased
// user. Each way of matching gives at most limit parties.
func (s *Service) Search(
	ctx context.Context, caller domain.Caller, tenantID, typed string, limit int,
) ([]Match, error) {
	if err := caller.Authorize(domain.ReadUsers, tenantID); err != nil {
		return nil, err
	}
	q := search{tenant: tenantID, typed: strings.TrimSpace(typed), limit: limit}
	if q.words = usermodel.ParseSearch(typed); q.words == nil {
		return nil, nil
	}
	if match := shortID.FindStringSubmatch(q.typed); match != nil {
		q.idEnd = match[1] + match[2]
	}
	ids, err := s.presentIDs(ctx, caller, q)
	if err != nil {
		return nil, err
	}
	var pastIDs []string
	var labelled []Match
	if caller.Authorize(domain.ReadHistory, tenantID) == nil {
		if pastIDs, err = s.pastIDs(ctx, q); err != nil {
			return nil, err
		}
		if labelled, err = s.matchingKeysAndApps(ctx, q); err != nil {
			return nil, err
		}
	}
	ids = slices.Concat([]string{q.typed}, ids, pastIDs)
	d, err := s.LookUp(ctx, caller, tenantID, ids)
	return append(q.accountsIn(d, ids, pastIDs), labelled...), err
}

type search struct {
	tenant, typed string
	words         usermodel.Search
	// idEnd is empty unless a short id was typed.
	idEnd string
	limit int
}

// accountsIn keeps, once each, the ids that the directory knows as a user or an organisation.
func (q search) accountsIn(d Directory, ids, pastIDs []string) (found []Match) {
	email, notEmail := user.ParseEmail(q.typed)
	for i, id := range ids {
		m := Match{Party: d.Party(User, id)}
		if slices.Index(ids, id) < i || !m.Gone && !d.Accounts[id].Exists() {
			continue
		}
		if notEmail == nil && slices.Contains(pastIDs, id) && !strings.Contains(user.Email(m.Email).Key(), email.Key()) {
			m.FormerEmail = string(email)
		}
		found = append(found, m)
	}
	return found
}

// presentIDs finds the users and organisations that exist.
func (s *Service) presentIDs(ctx context.Context, caller domain.Caller, q search) ([]string, error) {
	page, err := s.users.List(ctx, caller, users.Query{
		Filter: users.Filter{Tenant: q.tenant, Search: q.typed}, Sort: users.ByCreatedAt, Descending: true, Limit: q.limit,
	})
	if err != nil {
		return nil, err
	}
	ids, err := idsOf(page)
	if err != nil {
		return nil, err
	}
	others, err := s.ids(ctx, q, func(param func(any) string) string {
		end := param(q.idEnd)
		return `
			(SELECT id FROM rollbook_users.users WHERE ` + end + ` <> '' AND tenant = $1 AND ` + endsIn(end) + ` LIMIT $2)
			UNION ALL
			(SELECT id FROM rollbook_accounts.accounts WHERE tenant = $1 AND shared
			 AND (` + q.words.Condition("folded_name", param) + ` OR ` + endsIn(end) + `) ORDER BY folded_name LIMIT $2)`
	})
	return append(ids, others...), err
}

// pastIDs finds the deleted users, and those who once had the email that was typed.
func (s *Service) pastIDs(ctx context.Context, q search) ([]string, error) {
	ids, err := s.ids(ctx, q, func(param func(any) string) string {
		return `SELECT id FROM rollbook_users.deleted_users WHERE tenant = $1
			AND (` + q.words.Condition("search_text", param) + ` OR ` + endsIn(param(q.idEnd)) + `)
			ORDER BY deleted_at DESC LIMIT $2`
	})
	email, notEmail := user.ParseEmail(q.typed)
	if err != nil || notEmail != nil {
		return ids, err
	}
	former, err := s.ids(ctx, q, func(param func(any) string) string {
		return `SELECT DISTINCT id FROM rollbook_users.past_users WHERE tenant = $1 AND ` + usermodel.ByEmail.Predicate + `
			AND email_key = ` + param(email.Key()) + ` ORDER BY id LIMIT $2`
	})
	return append(ids, former...), err
}

func endsIn(placeholder string) string {
	return fmt.Sprintf(`right(id, %d) = %s`, shortLength, placeholder)
}

// ids runs a query in which $1 is the tenant and $2 the limit.
func (s *Service) ids(ctx context.Context, q search, build func(param func(any) string) string) ([]string, error) {
	args := []any{q.tenant, q.limit}
	sql := build(func(value any) string {
		args = append(args, value)
		return fmt.Sprint("$", len(args))
	})
	found, err := pg.Scan(ctx, s.pool, sql, args, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("search for names: %w", err)
	}
	return found, nil
}

// matchingKeysAndApps compares in Go, as labels are not stored folded.
func (s *Service) matchingKeysAndApps(ctx context.Context, q search) (found []Match, _ error) {
	all, err := s.keysAndApps(ctx, `tenant = $1`, q.tenant)
	for _, p := range all {
		name := usermodel.Fold(p.Name)
		lacksWord := slices.ContainsFunc(q.words[0], func(word string) bool { return !strings.Contains(name, word) })
		hasID := p.ID == q.typed || q.idEnd != "" && strings.HasSuffix(p.ID, q.idEnd)
		if len(found) < q.limit && (hasID || !lacksWord) {
			found = append(found, Match{Party: p})
		}
	}
	return found, err
}
