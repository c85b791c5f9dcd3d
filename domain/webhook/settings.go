package webhook

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

// Settings says what an endpoint gets, and where.
type Settings struct {
	URL        string `json:"url"`
	EventTypes Filter `json:"eventTypes"`
	Disabled   bool   `json:"disabled,omitzero"`
}

func (s Settings) equal(other Settings) bool {
	return s.URL == other.URL && s.Disabled == other.Disabled && slices.Equal(s.EventTypes, other.EventTypes)
}

// Patch changes Settings.
type Patch struct {
	URL        domain.Change[string]
	EventTypes domain.Change[Filter]
	Disabled   domain.Change[bool]
}

func (p Patch) apply(to Settings) Settings {
	to = Settings{
		URL:        p.URL.Apply(to.URL),
		EventTypes: p.EventTypes.Apply(to.EventTypes),
		Disabled:   p.Disabled.Apply(to.Disabled),
	}
	if to.EventTypes == nil {
		to.EventTypes = Filter{"*"}
	}
	return to
}

// ParseURL checks only the form. Where a host leads can change, so that is checked at each connection.
func ParseURL(s string) (string, error) {
	s, err := domain.ParseText(s, 2000)
	if err != nil {
		return "", err
	}
	u, err := url.Parse(s)
	if err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Hostname() == "" || strings.Contains(s, " ") {
		return "", errors.New("must be an https or http URL")
	}
	if port, err := strconv.ParseUint(cmp.Or(u.Port(), "443"), 10, 16); err != nil || port == 0 {
		return "", errors.New("must have a port from 1 to 65535")
	}
	if u.User != nil {
		return "", errors.New("must not hold a user or a password, which history would show; check the signature instead")
	}
	return s, nil
}

// Filter selects events. Each entry is a type, an aggregate's types as in "user.*", or "*".
type Filter []string

// Matches reports whether the filter selects an event of a type.
func (f Filter) Matches(eventType string) bool {
	return slices.ContainsFunc(f, func(entry string) bool {
		if entry == "*" || strings.HasSuffix(entry, ".*") {
			return strings.HasPrefix(eventType, entry[:len(entry)-1])
		}
		return entry == eventType
	})
}

// ParseFilter reads entries in any case. It refuses one that selects no known type, so that a typo is noticed.
func ParseFilter(entries, known []string) (Filter, error) {
	var filter Filter
	for _, entry := range entries {
		entry = strings.ToLower(strings.TrimSpace(entry))
		if slices.Contains(filter, entry) {
			continue
		}
		if !slices.ContainsFunc(known, Filter{entry}.Matches) {
			return nil, fmt.Errorf("must list types such as user.created, user.* or *, and %.60q matches none", entry)
		}
		filter = append(filter, entry)
	}
	if filter == nil {
		return nil, errors.New("must not be empty; leave it out for all events")
	}
	return filter, nil
}
