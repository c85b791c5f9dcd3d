package importfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/internal/portable"
)

// mapper turns documents into users.
type mapper struct {
	columns       columns
	dates         *dates
	notes         *notes
	firebase      *password.Firebase
	passwords     *passwordIndex
	dropBadHashes bool
}

func newMapper(flags Flags) (m *mapper, err error) {
	m = &mapper{notes: &notes{}, dropBadHashes: flags.DropBadHashes}
	if m.columns, err = newColumns(flags.Column); err != nil {
		return nil, err
	}
	if m.dates, err = newDates(flags); err != nil {
		return nil, err
	}
	m.firebase, err = flags.firebase()
	return m, err
}

// forLookahead returns a mapper for a look ahead, which leaves no trace in this one.
func (m *mapper) forLookahead() *mapper {
	trial := *m
	trial.dates, trial.notes = &dates{zone: m.dates.zone, firstYear: m.dates.firstYear}, &notes{mute: true}
	return &trial
}

// draft is a partly built user.
type draft struct {
	*mapper
	from format
	portable.User
	info user.PersonalInfo
	// attributes holds those that the row itself calls so.
	attributes document
}

// formatSteps holds, by format, the step that takes from a document what only that format has.
var formatSteps = map[format]func(*draft, document) error{
	formatFirebase: (*draft).takeFirebase,
	formatAuth0:    (*draft).takeAuth0,
	formatKeycloak: (*draft).takeKeycloak,
	formatMongo:    (*draft).takeMongo,
}

// user converts a document, and empties it. What has no field becomes an attribute.
func (m *mapper) user(from format, doc document) (portable.User, error) {
	d := &draft{mapper: m, from: from}
	if takeOwn := formatSteps[from]; takeOwn != nil {
		if err := takeOwn(d, doc); err != nil {
			return d.User, err
		}
	}
	if err := d.takeFields(doc); err != nil {
		return d.User, err
	}
	d.keepRest(doc)
	if d.info != (user.PersonalInfo{}) {
		d.PersonalInfo = &d.info
	}

	switch from {
	case formatCSV, formatJSON, formatMongo:
		// Such a row is more likely a total, or a document of another collection, than a user.
		if d.Email == "" && d.Username == "" && d.PhoneNumber == "" {
			return d.User, errors.New("the row has no email, username or phone number")
		}
	case formatAuth0:
		if err := d.findAuth0Hash(); err != nil {
			return d.User, err
		}
	case formatFirebase:
		if d.ID == "" {
			return d.User, errors.New("the row has no localId")
		}
		d.Identities = []portable.Identity{{Issuer: portable.Firebase, Subject: d.ID}}
	}
	return d.User, nil
}

// takeFields moves the values that have a field out of the document.
func (d *draft) takeFields(doc document) error {
	type candidate struct {
		key  string
		rank int
		met  bool
	}
	var chosen [len(fields)]candidate
	for key, value := range doc {
		m := d.columns.meaning(key)
		if m.field == nil {
			continue
		}
		if text, isText := textOf(value); value == nil || isText && text == "" {
			delete(doc, key)
		} else if d.from != formatRollbook && isPlaceholder(text, m.field) {
			delete(doc, key)
			d.notes.add(fmt.Sprintf("%q in %.60q was taken as empty", text, key))
		} else if rival := chosen[m.place]; !rival.met || cmp.Or(m.rank-rival.rank, strings.Compare(key, rival.key)) < 0 {
			chosen[m.place] = candidate{key, m.rank, true}
		}
	}

	var problems []string
	for place, c := range chosen {
		if !c.met {
			continue
		}
		f := fields[place]
		err := f.set(d, doc[c.key])
		if _, stays := errors.AsType[unsuitableValue](err); stays {
			d.notes.add(fmt.Sprintf("%q was kept as an attribute, because %s %v", c.key, f.name, err))
			continue
		} else if err != nil {
			problems = append(problems, c.key+" "+err.Error())
		}
		delete(doc, c.key)
	}
	if len(problems) > 0 {
		return errors.New(strings.Join(problems, "; "))
	}
	return nil
}

// keepRest makes attributes of what is left of a document, beside those that the row calls so.
func (d *draft) keepRest(doc document) {
	for _, key := range slices.Sorted(maps.Keys(d.attributes)) {
		name := key
		for _, taken := doc[name]; taken; _, taken = doc[name] {
			name = "attributes." + name
		}
		doc[name] = d.attributes[key]
	}
	if d.from != formatRollbook {
		d.dropSecrets(doc)
	}
	d.Attributes = freeform.Object(doc).OrNil()
}

// dropSecrets keeps another system's credentials out of attributes, which replies, history and webhooks show.
func (d *draft) dropSecrets(value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			d.dropSecrets(item)
		}
	case document:
		for key, item := range value {
			_, isFlag := item.(bool)
			text, _ := item.(string)
			switch m := d.columns.meaning(key); {
			case m.kept, isFlag, item == nil:
			case m.secret, strings.HasPrefix(text, "$") && hashShape.MatchString(text):
				delete(value, key)
				d.notes.add(fmt.Sprintf("%.60q was left out, because it seems to be a secret; "+
					"--column 'NAME=attribute' keeps it, and --column 'NAME=password' makes it the password", key))
			default:
				d.dropSecrets(item)
			}
		}
	}
}
