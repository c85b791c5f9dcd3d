package users

import (
	"context"
	"maps"
	"slices"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// lookupRows bounds the users who are in memory at once, as each may have large attributes.
const lookupRows = 100

// syncPlan finds, from the read models, the rows that change something and the order that they need.
// Only the verdict that a row changes nothing, or is refused, rests on it: the others are decided again on the log.
type syncPlan struct {
	*Service
	req    command.Request
	dryRun bool
	rows   []*plannedRow
	// byUser holds the row that names each user.
	byUser map[string]*plannedRow
}

type plannedRow struct {
	SyncRow
	index int
	// id is that of the row's user, to whom rule applies it. It is empty for a new user.
	id   string
	rule rowRule
	// hasEmail is the user's present email, and wantsEmail another that the row gives them.
	hasEmail, wantsEmail user.Email
	// waitsFor is the row that frees wantsEmail, and frees the row that waits for this one.
	waitsFor, frees *plannedRow
	result          SyncResult
}

func (row *plannedRow) refuse(reason error) {
	row.result = SyncResult{Outcome: Refused, ID: row.id, Refusal: reason}
}

func (row *plannedRow) refuseAsRepeat(what string, earlier *plannedRow) {
	row.refuse(domain.Errorf(domain.CodeConflict, "users.%d has the same %s", earlier.index, what))
}

func (row *plannedRow) changes() bool {
	return row.result.Outcome == Created || row.result.Outcome == Updated
}

func (p *syncPlan) build(ctx context.Context, rows []SyncRow) error {
	p.byUser = make(map[string]*plannedRow, len(rows))
	byExternalID := make(map[user.ExternalID]*plannedRow, len(rows))
	var named []*plannedRow
	for i := range rows {
		row := &plannedRow{SyncRow: rows[i], index: i}
		p.rows = append(p.rows, row)
		switch externalID := row.ExternalID.Value(); {
		case row.Refusal != nil:
			row.refuse(row.Refusal)
		case row.ID == "" && externalID == "":
			row.refuse(domain.Invalid("externalId", "is required, unless there is a uid"))
		case row.ID != "" && !user.ValidID(row.ID):
			row.refuse(user.ErrNotFound)
		case externalID != "" && byExternalID[externalID] != nil:
			row.refuseAsRepeat("externalId", byExternalID[externalID])
		default:
			byExternalID[externalID] = row
			named = append(named, row)
		}
	}
	for some := range slices.Chunk(named, lookupRows) {
		if err := p.findUsers(ctx, some); err != nil {
			return err
		}
	}
	for some := range slices.Chunk(p.rowsWantingEmails(), lookupRows) {
		if err := p.findEmailHolders(ctx, some); err != nil {
			return err
		}
	}
	return nil
}

// findUsers compares each row with the user whom it names.
func (p *syncPlan) findUsers(ctx context.Context, rows []*plannedRow) error {
	var keys user.Keys
	for _, row := range rows {
		if row.ID != "" {
			keys.IDs = append(keys.IDs, row.ID)
		}
		if externalID, given := row.ExternalID.Get(); given {
			keys.ExternalIDs = append(keys.ExternalIDs, externalID)
		}
	}
	found, err := p.directory.Users(ctx, p.req.Tenant, keys)
	if err != nil {
		return err
	}
	holders := make(map[user.ExternalID]string, len(found))
	for id, u := range found {
		if u.ExternalID != "" {
			holders[u.ExternalID] = id
		}
	}
	for _, row := range rows {
		holder := holders[row.ExternalID.Value()]
		row.id, row.rule = holder, applyByExternalID
		if row.ID != "" {
			row.id, row.rule = row.ID, user.User.ApplyRow
		}
		switch u := found[row.id]; {
		case row.id == "" && row.Email.Value() == "":
			row.refuse(domain.Invalid("email", "is required, as no user has this externalId"))
		case row.id == "":
			row.rule = func(u user.User, id string, r user.Row) ([]domain.Event, error) { return u.CreateFromRow(id, r) }
			p.predict(row, u)
		case !u.Exists():
			row.id = ""
			row.refuse(user.ErrNotFound)
		case holder != "" && holder != row.id:
			row.refuse(user.ErrExternalIDTaken)
		case p.byUser[row.id] != nil:
			row.refuseAsRepeat("user", p.byUser[row.id])
		default:
			if err := p.assign(ctx, row, u); err != nil {
				return err
			}
		}
	}
	return nil
}

// assign makes a row the one for an existing user.
func (p *syncPlan) assign(ctx context.Context, row *plannedRow, u user.User) error {
	// Only the log tells which status waits behind a block, and why a user is inactive.
	if staysBlocked(u, row.Row) || row.Missing.Given() && !u.Account.Standing.Active() {
		person, err := p.users.Get(ctx, p.req.Tenant, row.id)
		if err != nil {
			return err
		}
		u = person.User
	}
	p.byUser[row.id] = row
	p.predict(row, u)
	return nil
}

// predict gives a row the result that its rule has on a user.
func (p *syncPlan) predict(row *plannedRow, u user.User) {
	events, err := row.rule(u, row.id, row.Row)
	row.result = SyncResult{Outcome: Updated, ID: row.id, StaysBlocked: staysBlocked(u, row.Row)}
	row.result.StaysInactive = staysInactive(u, row.Row)
	switch {
	case err != nil:
		row.refuse(err)
		return
	case len(events) == 0:
		row.result.Outcome = Unchanged
		return
	case row.id == "":
		row.result.Outcome = Created
	}
	row.hasEmail, row.wantsEmail = u.Email, ""
	if email := row.Email.Value(); email != "" && !u.HasEmail(email) {
		row.wantsEmail = email
	}
	if p.dryRun {
		row.result.Before, row.result.After = preview(u, events)
	}
}

func preview(before user.User, events []domain.Event) (_, _ *user.User) {
	after := before
	for _, event := range events {
		after = after.Evolve(event, domain.Stamp{})
	}
	before.Status = user.StatusActive // A new user is compared with a blank one, so that defaults do not show.
	set, removed := before.Attributes.Diff(after.Attributes)
	differing := freeform.Object{}
	for _, key := range slices.AppendSeq(removed, maps.Keys(set)) {
		differing[key] = before.Attributes[key]
	}
	before.Attributes, after.Attributes = differing, set
	return &before, &after
}

func staysBlocked(u user.User, row user.Row) bool {
	status, given := row.Status.Get()
	return (given && status != account.StatusBlocked || row.Missing.Given()) && u.Account.Standing.Blocked()
}

func staysInactive(u user.User, row user.Row) bool {
	missing, given := row.Missing.Get()
	return given && !missing && !u.Account.Missing && u.Account.StatusBlockAside() != account.StatusActive
}

// rowsWantingEmails refuses all but the first of the rows that want one address.
func (p *syncPlan) rowsWantingEmails() (rows []*plannedRow) {
	first := map[string]*plannedRow{}
	for _, row := range p.rows {
		if !row.changes() || row.wantsEmail == "" {
			continue
		}
		if key := row.wantsEmail.Canonical(); first[key] != nil {
			row.refuseAsRepeat("email", first[key])
		} else {
			first[key] = row
			rows = append(rows, row)
		}
	}
	return rows
}

// findEmailHolders deals with the rows that want an email that someone has.
func (p *syncPlan) findEmailHolders(ctx context.Context, rows []*plannedRow) error {
	var keys user.Keys
	for _, row := range rows {
		keys.Emails = append(keys.Emails, row.wantsEmail)
	}
	found, err := p.directory.Users(ctx, p.req.Tenant, keys)
	if err != nil {
		return err
	}
	holders := make(map[string]string, len(found))
	for id, u := range found {
		holders[u.Email.Canonical()] = id
	}
	for _, row := range rows {
		id, held := holders[row.wantsEmail.Canonical()]
		switch theirs, holder := p.byUser[id], found[id]; {
		case !held, id == row.id: // Another request may have applied the row just now.
		case theirs != nil && theirs.wantsEmail != "":
			row.waitsFor, theirs.frees = theirs, row
		case theirs != nil, row.id != "", holder.ExternalID != "" && holder.ExternalID != row.ExternalID.Value():
			row.refuse(user.ErrEmailTaken)
		default:
			row.id, row.rule = id, user.User.Adopt
			if err := p.assign(ctx, row, holder); err != nil {
				return err
			}
			row.result.Evicts = holder.Unproven && row.changes()
		}
	}
	return nil
}

// chains groups the rows that change something, each after the row that it waits for. No row waits for two
// or frees two, so they form simple chains and cycles.
func (p *syncPlan) chains() (chains [][]*plannedRow) {
	taken := make([]bool, len(p.rows))
	follow := func(row *plannedRow) {
		var chain []*plannedRow
		for ; row != nil && !taken[row.index]; row = row.frees {
			taken[row.index] = true
			chain = append(chain, row)
		}
		if slices.ContainsFunc(chain, (*plannedRow).changes) {
			chains = append(chains, chain)
		}
	}
	for _, row := range p.rows {
		if row.waitsFor == nil {
			follow(row)
		}
	}
	for _, row := range p.rows { // What is left lies in cycles.
		follow(row)
	}
	return chains
}
