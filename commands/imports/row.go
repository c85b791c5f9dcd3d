package imports

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

const (
	noFirebaseProject = "This client trusts no Firebase project, so the users' Firebase identities are not linked. " +
		"Their ID tokens will find them by a verified email only. " +
		"To link them, set the client's Firebase project before the import."
	factorsLeftOut = "Some users lose a second factor: an export holds no passkeys, and TOTP secrets only with hashes."
	personalIDs    = "Some ids look like email addresses. An id stays in the log when its user is erased."
)

// importedRow is a row that is being imported.
type importedRow struct {
	user.Import
	stream streams.Name
	keys   []portable.Key
	// password is set if the row has one in the clear, and recordsFrom if it continues another.
	password    user.Password
	recordsFrom int
	// isNew says that the stream had no key before this batch, and so is not worth reading first.
	isNew bool
	draft *aggregate.Draft[user.User]

	// notes are reported if the row is imported.
	notes    []string
	changes  bool
	refusal  error
	position eventstore.Position
}

// add takes a copy, as Clean empties the fields that it refuses.
func (j *job) add(from Row) {
	now := j.clock.Now()
	row := &importedRow{refusal: from.Refusal}
	j.rows = append(j.rows, row)
	if row.refusal == nil {
		row.refusal = from.Clean(now)
	}
	if row.refusal != nil {
		return
	}
	row.Import = from.ToImport(now)
	row.keys = from.Keys()
	row.recordsFrom = from.RecordsFrom
	row.Created.Origin.Fingerprint = from.Fingerprint()
	row.stream = streams.User(j.req.Tenant, from.ID)
	if row.DerivedID {
		// The same row always leads to the same stream, which remembers that it was imported, deleted or erased.
		row.stream.ID = j.unique.ID("import", j.req.Tenant, row.keys[0].Field, row.keys[0].Value)
	}
	if strings.Contains(from.ID, "@") {
		row.notes = append(row.notes, personalIDs)
	}
	if from.Factors.LeftOut > 0 {
		row.notes = append(row.notes, factorsLeftOut)
	}
	if from.NeedsHashing() {
		row.password = user.Password(from.Password)
	}
	for _, given := range from.Identities {
		if given.Issuer == portable.Firebase {
			given.Issuer = firebaseIssuer(j.settings.Trust)
		}
		switch identity := j.unique.Identity(j.req.Tenant, given.Issuer, given.Subject); {
		case given.Issuer == "":
			row.notes = append(row.notes, noFirebaseProject)
		case !slices.Contains(row.Identities, identity):
			row.Identities = append(row.Identities, identity)
		}
	}
}

// firebaseIssuer returns the issuer of the Firebase project that a tenant trusts, or nothing.
func firebaseIssuer(trust tenant.Trust) string {
	if project := trust.OwnFirebaseProject(); project != "" {
		return oidc.Firebase(project).URL
	}
	for _, issuer := range trust.Issuers {
		if strings.HasPrefix(issuer.URL, oidc.Firebase("").URL) {
			return issuer.URL
		}
	}
	return ""
}

// store appends a row, or records why it is refused. It bypasses the repository's cache and locks, which other commands
// need more: the append's expected version is guard enough.
func (j *job) store(ctx context.Context, row *importedRow) error {
	var s aggregate.Snapshot[user.User]
	if !row.isNew {
		err := j.limits.reads.run(ctx, func(ctx context.Context) error { return j.evaluate(ctx, row, &s) })
		if err != nil || row.refusal != nil || !row.changes || j.dryRun {
			return err
		}
	}
	if err := j.hash(ctx, row); err != nil {
		return err
	}
	return j.limits.appends.run(ctx, func(ctx context.Context) error {
		result, err := j.users.DecideAndAppend(ctx, j.req, aggregate.Command[user.User]{
			Stream: row.stream, Claimed: unique.UserRefusal,
			Decide: func(u user.User) ([]domain.Event, error) { return j.decide(row, u) },
		}, &s, true)
		row.position, row.refusal = result.Position, result.Refusal
		if errors.Is(err, eventstore.ErrTooLarge) {
			row.refusal, err = aggregate.ErrTooLarge, nil
		}
		return err
	})
}

// evaluate decides on the stream's present state, and appends nothing.
func (j *job) evaluate(ctx context.Context, row *importedRow, s *aggregate.Snapshot[user.User]) (err error) {
	if err := s.CatchUp(ctx, j.users.Config, row.stream, aggregate.ToTheEnd); err != nil {
		return err
	}
	_, row.refusal = j.decide(row, s.State)
	row.position = s.Position
	if j.dryRun && row.changes {
		row.refusal, err = j.predictConflict(ctx, row)
	}
	return err
}

func (j *job) decide(row *importedRow, u user.User) (events []domain.Event, err error) {
	switch {
	case row.recordsFrom == 0:
		events, err = u.Import(row.Import, j.settings.AccountTypes)
	case j.dryRun && u.Status == user.StatusUnknown: // The line before this one has not gone in either.
	default:
		events, err = u.ImportRecords(row.Created.Origin.CreatedAt, row.recordsFrom, row.Records)
	}
	row.changes = len(events) > 0
	return events, err
}

func (j *job) hash(ctx context.Context, row *importedRow) error {
	if row.password == "" {
		return nil
	}
	return j.limits.hashes.run(ctx, func(ctx context.Context) (err error) {
		row.Created.PasswordHash, err = j.passwords.Hash(ctx, row.password)
		return err
	})
}

// predictConflict returns the refusal that a dry run expects if, in the read models, another user has
// the row's email, external id or identity.
func (j *job) predictConflict(ctx context.Context, row *importedRow) (refusal, _ error) {
	if holder, err := j.directory.UserIDByEmail(ctx, j.req.Tenant, row.Created.Email); err != nil || holder != "" {
		return user.ErrEmailTaken, err
	}
	if id := row.Created.ExternalID; id != "" {
		if holder, err := j.directory.UserIDByExternalID(ctx, j.req.Tenant, id); err != nil || holder != "" {
			return user.ErrExternalIDTaken, err
		}
	}
	for _, identity := range row.Identities {
		if holder, _, err := j.directory.IdentityHolder(ctx, j.req.Tenant, identity.Key); err != nil || holder != "" {
			return unique.ErrIdentityTaken, err
		}
	}
	return nil, nil
}

func (row *importedRow) result() portable.Result {
	switch {
	case errors.Is(row.refusal, user.ErrWasDeleted):
		return portable.Result{Outcome: portable.Deleted, ID: row.stream.ID, Reason: row.refusal.Error()}
	case row.refusal != nil:
		return portable.Result{Outcome: portable.Refused, Reason: row.refusal.Error()}
	case row.changes:
		return portable.Result{Outcome: portable.Imported, ID: row.stream.ID}
	}
	return portable.Result{Outcome: portable.Present, ID: row.stream.ID}
}
