package portable

import (
	"errors"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

// Clean puts each field through the parser that the API uses for it, and names those that are refused.
func (u *User) Clean(now time.Time) error {
	c := cleaner{problems: domain.Problems{}, now: now}
	if u.Rollbook > Version {
		return domain.Invalid("rollbook", "marks a line that a later release has written")
	}
	text(c, "uid", &u.ID, parseID)
	text(c, "externalId", &u.ExternalID, user.ParseExternalID)
	text(c, "email", &u.Email, user.ParseEmail)
	text(c, "scimUserName", &u.SCIMUserName, user.ParseSCIMUserName)
	text(c, "username", &u.Username, user.ParseImportedUsername)
	text(c, "passwordHash", &u.PasswordHash, password.ParseHash)
	if _, err := user.ParsePassword(u.Password, 0); u.NeedsHashing() {
		c.addProblem("password", err)
	}
	c.time("createdAt", &u.CreatedAt)
	c.time("lastSignInAt", &u.LastSignInAt)
	c.profile(&u.Profile)
	c.membership("player", u.Player)
	c.membership("cms", u.CMS)
	c.membership("silverCare", u.SilverCare)
	c.settings(u.Settings)
	c.in("about").about(&u.About)
	c.in("preferences").preferences(&u.Preferences)
	c.in("athlete").athlete(&u.Athlete)
	c.in("account").account(&u.Account)
	c.in("factors").factors(&u.Factors)
	each(c, "identities", u.Identities, cleaner.identity)
	each(c, "records", u.Records, cleaner.record)
	if u.RecordsFrom < 0 {
		c.addProblem("recordsFrom", errors.New("must not be negative"))
	}
	if len(c.problems) == 0 && len(u.Keys()) == 0 {
		c.addProblem("email", errors.New("is required, unless there is a uid, a username, an identity or a phone number"))
	}
	return c.problems.Err()
}

// parseID refuses the ids that no route's path could name.
func parseID(s string) (string, error) {
	s = strings.TrimSpace(s)
	fitsInPath := !strings.Contains(s, "/") && !strings.ContainsFunc(s, unicode.IsControl) && strings.Trim(s, ".") != ""
	if !user.ValidID(s) || !fitsInPath {
		return "", errors.New("must be at most 255 bytes, without a slash or a control character, and more than dots")
	}
	return s, nil
}

type cleaner struct {
	problems domain.Problems
	prefix   string
	now      time.Time
}

func (c cleaner) in(field string) cleaner {
	c.prefix += field + "."
	return c
}

func (c cleaner) addProblem(field string, err error) {
	if err != nil {
		c.problems.Add(c.prefix+field, err.Error())
	}
}

// text parses a text in place. A blank one is not set.
func text[T ~string](c cleaner, field string, value *T, parse func(string) (T, error)) {
	if strings.TrimSpace(string(*value)) == "" {
		*value = ""
		return
	}
	parsed, err := parse(string(*value))
	*value = parsed
	c.addProblem(field, err)
}

func required[T ~string](c cleaner, field string, value *T, parse func(string) (T, error)) {
	if strings.TrimSpace(string(*value)) == "" {
		c.addProblem(field, errors.New("is required"))
	}
	text(c, field, value, parse)
}

// parseValue parses any other value in place, unless it is empty.
func parseValue[T any](c cleaner, field string, value *T, empty bool, parse func(T) (T, error)) {
	if !empty {
		parsed, err := parse(*value)
		*value = parsed
		c.addProblem(field, err)
	}
}

func each[T any](c cleaner, field string, list []T, clean func(cleaner, *T)) {
	for i := range list {
		clean(c.in(field+"."+strconv.Itoa(i)), &list[i])
	}
}

// time leaves a day for clocks and zones that differ.
func (c cleaner) time(field string, t *time.Time) {
	if !t.IsZero() && (t.Year() < 1900 || t.After(c.now.Add(24*time.Hour))) {
		c.addProblem(field, errors.New("must be between 1900 and now"))
	}
	*t = t.UTC().Truncate(time.Millisecond)
}

func (c cleaner) identity(i *Identity) {
	if i.Issuer != Firebase {
		required(c, "issuer", &i.Issuer, tenant.ParseIssuerURL)
	}
	if !user.ValidID(i.Subject) {
		c.addProblem("subject", errors.New("must be 1 to 255 bytes"))
	}
}

func (c cleaner) record(r *Record) {
	required(c, "collection", &r.Collection, user.ParseCollection)
	required(c, "id", &r.ID, parseID)
	c.time("createdAt", &r.CreatedAt)
	if r.Data == nil {
		r.Data = freeform.Object{}
	}
}
