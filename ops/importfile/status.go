package importfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/account"
)

// status is what a file's word for the state of an account means here.
type status string

const (
	statusActive             status = "active"
	statusBlocked            status = "blocked"
	statusMustChangePassword status = "mustChangePassword"
)

// These words name a column as well as a status. Numbers are missing because systems disagree on them.
const (
	activeWords  = "enabled active activated aktiv actif activo"
	blockedWords = "disabled blocked banned suspended locked lockedout inactive deactivated deleted softdeleted removed " +
		"archived terminated discarded deprovisioned offboarded frozen expired revoked " +
		"gesperrt inaktiv deaktiviert inactif inactivo"
)

var usualStatuses = func() map[string]status {
	statuses := map[string]status{}
	for word := range strings.FieldsSeq(activeWords + " confirmed verified approved current employed true yes") {
		statuses[word] = statusActive
	}
	for word := range strings.FieldsSeq(blockedWords + " closed left leaver former resigned retired nologin false no") {
		statuses[word] = statusBlocked
	}
	return statuses
}()

// stateSpellings returns the names that columns make of some words: banned, is_banned, account_banned, banned_at.
func stateSpellings(words string, suffixes ...string) string {
	var spellings []string
	for word := range strings.FieldsSeq(words) {
		for _, prefix := range []string{"", "is", "account", "isaccount", "login", "date"} {
			for _, suffix := range suffixes {
				spellings = append(spellings, prefix+word+suffix)
			}
		}
	}
	return strings.Join(spellings, " ")
}

func parseStatusFlags(choices map[string]string) (map[string]status, error) {
	statuses := map[string]status{}
	for word, choice := range choices {
		meant := status(strings.ToLower(choice))
		if meant != statusActive && meant != statusBlocked {
			return nil, fmt.Errorf("--status must end in =active or =blocked, not %q", choice)
		}
		statuses[statusKey(word)] = meant
	}
	return statuses, nil
}

// statusKey keeps apart what normalName would not, such as -1 and 1.
func statusKey(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err == nil || normalName(text) == "" {
		return strings.TrimSpace(text)
	}
	return normalName(text)
}

func (d *draft) block(column string) {
	d.Disabled = true
	state := account.StatusBlocked
	if d.update && d.from.format != formatRollbook {
		state = account.StatusInactive
	}
	d.notes.add(fmt.Sprintf("the user is %s because of %.60q", state, column))
}

// setStatus reads a word such as Suspended. The word stays as an attribute, since it says more than the flag.
func setStatus(d *draft, value any) error {
	text := strings.TrimSpace(fmt.Sprint(value))
	switch value.(type) {
	case document, []any:
		if isEmptyValue(value) {
			return errStays
		}
		written, _ := json.Marshal(value) // It was read as JSON.
		text = string(written)
	}
	key := statusKey(text)
	meant := cmp.Or(d.from.statuses[key], usualStatuses[key])
	if m := d.columns.meaning(d.column); meant == statusActive && !m.is("status") && !m.is("enabled") {
		meant = "" // Under "banned", what is active may be the ban.
	}
	meant = cmp.Or(d.statuses[key], meant)
	switch meant {
	case statusBlocked:
		d.block(d.column)
	case statusMustChangePassword:
		d.mustChangePassword = true
	}
	d.found.noteStatus(d.column, text, meant != "")
	return errStays
}

// setDisabled reads a flag, or the time at which the user was shut out.
func setDisabled(d *draft, value any) error {
	flag, err := parseBool(value)
	if err == nil {
		if flag {
			d.block(d.column)
		}
		return nil
	}
	return d.setByTime(value, func(time.Time) bool { return true })
}

func setEnabled(d *draft, value any) error {
	flag, err := parseBool(value)
	if err != nil {
		return d.setByTime(value, func(time.Time) bool { return false })
	}
	if text, _ := textOf(value); strings.EqualFold(text, "x") {
		d.found.ticksActive = true
	}
	if !flag {
		d.block(d.column)
	}
	return nil
}

// setBlankStatus reads an empty cell in a column of statuses. Where the active users are ticked, it is a no.
func (d *draft) setBlankStatus(column string) {
	if d.found.ticksActive && d.columns.meaning(column).is("enabled") {
		d.block(column)
	} else {
		d.notes.add(fmt.Sprintf("%.60q is empty, which was taken as active", column))
	}
}

func setDisabledUntil(d *draft, value any) error {
	if text, _ := textOf(value); slices.Contains([]string{"infinity", "forever"}, strings.ToLower(text)) {
		d.block(d.column)
		return errStays
	}
	return d.setByTime(value, func(end time.Time) bool {
		if end.After(d.now) {
			d.notes.add(fmt.Sprintf("the block does not end by itself at the time in %.60q", d.column))
		}
		return end.After(d.now)
	})
}

func setDisabledFrom(d *draft, value any) error {
	if text, _ := textOf(value); strings.EqualFold(text, "infinity") {
		return errStays
	}
	return d.setByTime(value, func(start time.Time) bool {
		if start.After(d.now) {
			d.notes.add(fmt.Sprintf("the user is active, and will not be blocked at the time in %.60q", d.column))
		}
		return !start.After(d.now)
	})
}

// setByTime blocks the user if the value is a time that blocks. A value without a digit is read as a status.
func (d *draft) setByTime(value any, blocks func(time.Time) bool) error {
	text, _ := textOf(value)
	if flag, err := parseBool(value); err == nil {
		if flag {
			d.block(d.column)
		}
		return errStays
	}
	if !mayBeTime(text) {
		return setStatus(d, value)
	}
	at, err := d.dates.instant(value, d.notes)
	if err != nil {
		return err
	}
	if !at.IsZero() && blocks(at) {
		d.block(d.column)
	}
	return errStays
}

func mayBeTime(text string) bool {
	return len(text) >= len("1/2/03") && strings.ContainsAny(text, "0123456789")
}

// setAccountControl reads Active Directory's userAccountControl, which is a set of bits.
func setAccountControl(d *draft, value any) error {
	const (
		disabledOrLocked = 0x2 | 0x10
		trustOrComputer  = 0x800 | 0x1000 | 0x2000
		passwordExpired  = 0x800000
	)
	text, _ := textOf(value)
	bits, err := strconv.ParseUint(text, 0, 32)
	if err != nil {
		return setStatus(d, value)
	}
	if bits&disabledOrLocked != 0 {
		d.block(d.column)
	}
	d.isService = d.isService || bits&trustOrComputer != 0
	d.mustChangePassword = d.mustChangePassword || bits&passwordExpired != 0
	return errStays
}

// setServiceAccount reads a flag, or the id of the client whose account this is.
func setServiceAccount(d *draft, value any) error {
	flag, err := parseBool(value)
	d.isService = d.isService || flag || err != nil
	return nil
}

func setAccountType(d *draft, value any) error {
	text, _ := textOf(value)
	d.isService = d.isService || slices.Contains([]string{"service", "serviceaccount", "bot"}, normalName(text))
	return errStays
}

// liftStatuses moves up what an object such as "account" says about the user's status.
func (d *draft) liftStatuses(doc document) {
	for _, parent := range []string{"account", "auth", "flags", "profile", "security", "user"} {
		members, _ := doc[parent].(document)
		for key := range members {
			path := parent + "." + key
			if m := d.columns.meaning(path); m.field != nil && m.field.isStatus && !m.field.internal && !isState(key) {
				lift(doc, path)
			}
		}
	}
}

// unknownStatuses collects the values of a file's status columns that were not understood.
type unknownStatuses map[string][]string

func (u unknownStatuses) add(column, value string) {
	const maxColumns, maxValues = 10, 10
	values, met := u[column]
	value = fmt.Sprintf("%.60s", value)
	if (met || len(u) < maxColumns) && len(values) < maxValues && !slices.Contains(values, value) {
		u[column] = append(values, value)
	}
}

func (u unknownStatuses) err() error {
	if len(u) == 0 {
		return nil
	}
	column := slices.Min(slices.Collect(maps.Keys(u)))
	return fmt.Errorf("%.60q has a status that is not understood: %q; say what each means with --status '%s=active' or "+
		"--status '%[3]s=blocked', or, if the column does not say who may sign in, give --column '%.60[1]s=attribute'",
		column, u[column], u[column][0])
}
