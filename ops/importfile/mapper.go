package importfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/internal/portable"
)

// mapper turns documents into users.
type mapper struct {
	from          *formatSpec
	columns       columns
	statuses      map[string]status
	dates         *dates
	now           time.Time
	notes         *notes
	found         *findings
	firebase      *password.Firebase
	passwords     *passwordIndex
	dropBadHashes bool
	update        bool
}

func newMapper(flags Flags) (m *mapper, err error) {
	m = &mapper{now: time.Now(), notes: &notes{}, found: newFindings(), dropBadHashes: flags.DropBadHashes}
	m.update = flags.update
	if m.columns, err = newColumns(flags.Column); err != nil {
		return nil, err
	}
	if m.update {
		m.columns.useStaffNumbers()
	}
	if m.statuses, err = parseStatusFlags(flags.Status); err != nil {
		return nil, err
	}
	if m.dates, err = newDates(flags); err != nil {
		return nil, err
	}
	m.firebase, err = flags.firebase()
	return m, err
}

// forPrecheck returns a mapper that leaves only its findings in this one.
func (m *mapper) forPrecheck() *mapper {
	trial, dates := *m, *m.dates
	trial.dates, trial.notes, trial.passwords = &dates, &notes{mute: true}, nil
	return &trial
}

// draft is a partly built user.
type draft struct {
	*mapper
	portable.User
	info user.PersonalInfo
	// attributes holds those that the row itself calls so.
	attributes document
	// column is the name of the value that a field is being set from.
	column string

	hashScheme, salt              string
	mustChangePassword, isService bool
	totpOff                       bool
	lost                          Lost

	// These serve an update.
	hasStatus             bool
	emptied, emptyColumns []string
}

// notAUserError is the error of a row that an export rightly has, and that is left out. It says what the row is.
type notAUserError string

func (e notAUserError) Error() string { return string(e) + " is not a user" }

// row converts a document, and empties it. What has no field becomes an attribute.
func (m *mapper) row(doc document) Row {
	d := &draft{mapper: m}
	err := d.read(doc)
	row := Row{User: d.User, Lost: d.lost, Err: err}
	if m.update {
		return d.asUpdate(row)
	}
	return row
}

func (d *draft) read(doc document) error {
	for _, path := range d.columns.paths {
		lift(doc, path)
	}
	for _, key := range d.from.nested {
		flatten(doc, key)
	}
	d.liftStatuses(doc)
	if d.from.take != nil {
		if err := d.from.take(d, doc); err != nil {
			return err
		}
	}
	err := d.takeFields(doc)
	if d.isService {
		return notAUserError("a service account")
	} else if err != nil {
		return err
	}
	if !d.Disabled {
		d.found.unreadStatus = d.findUnreadStatus(doc, "")
	}
	d.keepRest(doc)
	if d.info != (user.PersonalInfo{}) {
		d.PersonalInfo = &d.info
	}

	hasName := d.Email != "" || d.Username != "" || d.PhoneNumber != ""
	// These formats have a key for the email, so an address elsewhere is not the user's own.
	hasEmailKey := slices.Contains([]format{formatRollbook, formatFirebase, formatAuth0}, d.from.format)
	if d.Email == "" && !hasEmailKey {
		d.found.emailPath = d.findEmail(doc, "", hasName || d.ID != "")
	}
	switch {
	case !hasName && !d.from.idSuffices && !d.update:
		// Such a row is more likely a total, or a document of another collection, than a user.
		return errors.New("the row has no email, username or phone number")
	case d.from.format == formatAuth0:
		err = d.findAuth0Hash()
	case d.from.format == formatFirebase && d.ID == "":
		return errors.New("the row has no localId")
	case d.from.format == formatFirebase:
		d.Identities = []portable.Identity{{Issuer: portable.Firebase, Subject: d.ID}}
	}
	d.settlePassword()
	return err
}

// takeFields moves the values that have a field out of the document.
func (d *draft) takeFields(doc document) error {
	var problems []string
	var done [len(fields)]bool
	for _, c := range d.fieldColumns(doc) {
		if done[c.place] && !c.field.isStatus {
			continue
		}
		done[c.place], d.column = true, c.key
		err := c.field.set(d, doc[c.key])
		switch _, unsuitable := errors.AsType[unsuitableValueError](err); {
		case unsuitable:
			d.notes.add(fmt.Sprintf("%q was kept as an attribute, because %s %v", c.key, c.field.name, err))
		case errors.Is(err, errStays):
		case err != nil:
			problems = append(problems, c.key+" "+err.Error())
		default:
			delete(doc, c.key)
		}
	}
	if len(problems) > 0 {
		return errors.New(strings.Join(problems, "; "))
	}
	return nil
}

type fieldColumn struct {
	key string
	meaning
}

// fieldColumns returns the keys that have a field and a value, in the order in which they are set.
// It removes those that have a field and no value.
func (d *draft) fieldColumns(doc document) []fieldColumn {
	found := make([]fieldColumn, 0, min(len(doc), len(fields)))
	for key, value := range doc {
		m := d.columns.meaning(key)
		if m.field == nil {
			continue
		}
		text, isText := textOf(value)
		empty := value == nil || isText && text == ""
		placeholder := !empty && d.from.format != formatRollbook && isPlaceholder(text, m.field)
		if d.update {
			d.noteColumn(key, m, empty || placeholder)
		}
		switch {
		case empty:
			delete(doc, key)
			if m.is("enabled") || m.is("status") && !isState(key) {
				d.setBlankStatus(key)
			}
		case placeholder:
			delete(doc, key)
			d.notes.add(fmt.Sprintf("%q in %.60q was taken as empty", text, key))
		default:
			found = append(found, fieldColumn{key, m})
		}
	}
	slices.SortFunc(found, func(a, b fieldColumn) int {
		return cmp.Or(a.place-b.place, a.rank-b.rank, strings.Compare(a.key, b.key))
	})
	return found
}

// keepRest makes attributes of what is left of a document, beside those that the row calls so.
func (d *draft) keepRest(doc document) {
	d.dropSecrets(doc, "")
	if d.from.format != formatRollbook {
		d.dropSecrets(d.attributes, "")
	}
	for _, key := range slices.Sorted(maps.Keys(d.attributes)) {
		name := key
		for _, taken := doc[name]; taken; _, taken = doc[name] {
			name = "attributes." + name
		}
		doc[name] = d.attributes[key]
	}
	d.Attributes = freeform.Object(doc).OrNil()
}
