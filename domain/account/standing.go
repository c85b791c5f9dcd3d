package account

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

const maxFlags = 50

// Type names a sort of account. A tenant may define more.
type Type string

// The types that every tenant has.
const (
	TypePersonal     Type = "personal"
	TypeAnonymous    Type = "anonymous"
	TypeOrganization Type = "organization"
)

// Status is set by a partner. Only an active account may sign in or be acted for.
type Status string

// The statuses of an account.
const (
	StatusActive   Status = "active"
	StatusBlocked  Status = "blocked"
	StatusInactive Status = "inactive"
	StatusExpired  Status = "expired"
)

// ParseStatus reads a status in any case.
func ParseStatus(s string) (Status, error) {
	return domain.OneOf(s, StatusActive, StatusBlocked, StatusInactive, StatusExpired)
}

// CheckActive refuses every status but active, which is also the default.
func (s Status) CheckActive() error {
	if s == "" || s == StatusActive {
		return nil
	}
	return domain.Errorf(domain.CodeForbidden, "this account is %s", s)
}

var wordPattern = regexp.MustCompile(`^[a-z0-9][a-z0-9_.:-]{0,63}$`)

// ParseWord accepts the name of a type or a flag, in any case.
func ParseWord[T ~string](s string) (T, error) {
	if s = strings.ToLower(strings.TrimSpace(s)); !wordPattern.MatchString(s) {
		return "", errors.New("must be 1 to 64 letters, digits, dots, colons, hyphens or underscores")
	}
	return T(s), nil
}

// ParseFlags accepts a set of flags, and sorts it.
func ParseFlags(list []string) (flags []string, _ error) {
	if len(list) > maxFlags {
		return nil, fmt.Errorf("must hold at most %d flags", maxFlags)
	}
	for _, s := range list {
		flag, err := ParseWord[string](s)
		if err != nil {
			return nil, fmt.Errorf("holds a flag that is refused: it %w", err)
		}
		flags = append(flags, flag)
	}
	slices.Sort(flags)
	return slices.Compact(flags), nil
}

// Standing is what only a partner sets on an account. A zero field has its default.
type Standing struct {
	Type     Type     `json:"type,omitzero"`
	Status   Status   `json:"status,omitzero"`
	Verified bool     `json:"verified,omitzero"`
	Flags    []string `json:"flags,omitempty"`
}

// InEffect returns the standing with its defaults filled in.
func (s Standing) InEffect() Standing {
	s.Type, s.Status = cmp.Or(s.Type, TypePersonal), cmp.Or(s.Status, StatusActive)
	return s
}

// Active reports whether the account may sign in and be acted for.
func (s Standing) Active() bool { return s.Status.CheckActive() == nil }

// Blocked reports whether the status is blocked. To decide what an account may do, use Active.
func (s Standing) Blocked() bool { return s.Status == StatusBlocked }

// StandingChanged replaces an account's standing.
type StandingChanged struct {
	To Standing `json:"to"`
	// AfterUnblock, if set, is the status that a blocked account will have when its block ends.
	AfterUnblock Status `json:"afterUnblock,omitzero"`
	// Missing marks a deactivation that ends when the holder is in their partner's list again.
	Missing bool `json:"missing,omitzero"`
}

func (StandingChanged) EventName() string { return "account.standing_changed" }

func (e StandingChanged) applyTo(a *Account, at domain.Stamp) {
	before := a.StatusBlockAside()
	if e.To.Blocked() && !a.Standing.Blocked() {
		a.StatusBeforeBlock = a.Standing.Status
	}
	a.StatusBeforeBlock = cmp.Or(e.AfterUnblock, a.StatusBeforeBlock)
	a.Standing, a.UpdatedAt = e.To, at.Time
	a.Missing = e.Missing || a.Missing && a.StatusBlockAside() == before
}

// Definition is a type of account, and whether its accounts are people who sign in or are reached through access.
type Definition struct {
	Name    Type `json:"name"`
	SignsIn bool `json:"signsIn"`
}

// Definitions lists the types that a tenant has defined.
type Definitions []Definition

var builtIn = Definitions{{Name: TypePersonal, SignsIn: true}, {Name: TypeOrganization}}

// ParseDefinitions accepts further types with names of their own.
func ParseDefinitions(list []Definition) ([]Definition, error) {
	const maxTypes = 50
	if len(list) > maxTypes {
		return nil, fmt.Errorf("must hold at most %d types", maxTypes)
	}
	taken := []Type{TypePersonal, TypeAnonymous, TypeOrganization}
	for _, d := range list {
		if slices.Contains(taken, d.Name) {
			return nil, fmt.Errorf("cannot define %q again", d.Name)
		}
		taken = append(taken, d.Name)
	}
	return list, nil
}

// WithBuiltIn returns all types that a partner may give an account.
func (defined Definitions) WithBuiltIn() Definitions { return slices.Concat(builtIn, defined) }

// Check refuses a type that is not defined, or that is not for this sort of account.
func (defined Definitions) Check(t Type, signsIn bool) error {
	var fitting []Type
	for _, d := range defined.WithBuiltIn() {
		if d.SignsIn == signsIn {
			fitting = append(fitting, d.Name)
		}
	}
	if _, err := domain.OneOf(string(t), fitting...); err != nil {
		return domain.Invalid("type", err.Error())
	}
	return nil
}

// StandingPatch changes a Standing.
type StandingPatch struct {
	Type     domain.Change[Type]
	Status   domain.Change[Status]
	Verified domain.Change[bool]
	Flags    domain.Change[[]string]
}

// SetStanding changes the account's standing.
func (a Account) SetStanding(p StandingPatch, defined Definitions) ([]domain.Event, error) {
	from := a.Standing.InEffect()
	to := Standing{
		Type: p.Type.Apply(from.Type), Status: p.Status.Apply(from.Status),
		Verified: p.Verified.Apply(from.Verified), Flags: p.Flags.Apply(from.Flags),
	}.InEffect()
	if to.Type != from.Type {
		if err := defined.Check(to.Type, a.Holder != ""); err != nil {
			return nil, err
		}
	}
	if reflect.DeepEqual(to, from) {
		return nil, nil
	}
	return []domain.Event{StandingChanged{To: to}}, nil
}
