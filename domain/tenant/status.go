package tenant

import "github.com/rollbook/rollbook/domain"

// Status says whether a tenant is served. It is stored in the read model.
type Status string

// The statuses. A tenant never leaves the last two for one of the first two.
const (
	StatusActive    Status = ""
	StatusSuspended Status = "suspended"
	StatusDeleting  Status = "deleting"
	StatusDeleted   Status = "deleted"
)

// The refusals that a tenant's own users and programs get.
var (
	ErrSuspended = domain.Errorf(domain.CodeForbidden, "this client is suspended")
	ErrDeleted   = domain.Errorf(domain.CodeForbidden, "this client has been deleted")
)

// ErrIDRetired refuses a new tenant the id of a deleted one.
var ErrIDRetired = domain.Errorf(domain.CodeConflict, "a deleted client had this id, so it cannot be used again")

var (
	errNoChanges = domain.Errorf(domain.CodeConflict, "this client has been deleted, so it cannot be changed")
	errIsDefault = domain.Errorf(domain.CodeConflict,
		"the client default cannot be deleted, as requests that name no client go to it; suspend it instead")
)

// Suspended shuts out a tenant's users and programs, and holds back its deliveries.
type Suspended struct{}

// Resumed ends a suspension.
type Resumed struct{}

// DeletionStarted suspends a tenant for good, and orders its users and organisations erased.
type DeletionStarted struct{}

// Deleted follows those erasures, and orders the tenant's own data destroyed. It is the last event of its stream.
type Deleted struct{}

func (Suspended) EventName() string       { return "tenant.suspended" }
func (Resumed) EventName() string         { return "tenant.resumed" }
func (DeletionStarted) EventName() string { return "tenant.deletion_started" }
func (Deleted) EventName() string         { return "tenant.deleted" }

// IsDeleted is true from the start of a deletion.
func (s Status) IsDeleted() bool { return s == StatusDeleting || s == StatusDeleted }

// CheckActive refuses a tenant's own users and programs, unless it is active.
func (s Status) CheckActive() error {
	switch {
	case s.IsDeleted():
		return ErrDeleted
	case s == StatusSuspended:
		return ErrSuspended
	}
	return nil
}

// CheckNotDeleted refuses a change by anyone to a tenant that is deleted.
func (s Status) CheckNotDeleted() error {
	if s.IsDeleted() {
		return errNoChanges
	}
	return nil
}

func (t Tenant) checkChangeable() error {
	if !t.Exists {
		return ErrNotFound
	}
	return t.Status.CheckNotDeleted()
}

// SetSuspended suspends or resumes a tenant.
func (t Tenant) SetSuspended(suspended bool) ([]domain.Event, error) {
	switch err := t.checkChangeable(); {
	case err != nil, suspended == (t.Status == StatusSuspended):
		return nil, err
	case suspended:
		return []domain.Event{Suspended{}}, nil
	}
	return []domain.Event{Resumed{}}, nil
}

// StartDeletion begins to delete the tenant, which has this id.
func (t Tenant) StartDeletion(id string) ([]domain.Event, error) {
	switch {
	case !t.Exists:
		return nil, ErrNotFound
	case id == DefaultID:
		return nil, errIsDefault
	case t.Status.IsDeleted():
		return nil, nil
	}
	return []domain.Event{DeletionStarted{}}, nil
}

// FinishDeletion records that a tenant has no users or organisations left.
func (t Tenant) FinishDeletion() ([]domain.Event, error) {
	if t.Status != StatusDeleting {
		return nil, nil
	}
	return []domain.Event{Deleted{}}, nil
}
