package importfile

import (
	"errors"
	"slices"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/portable"
)

// staffNumbers are read as the external id in an update, which needs one. An import keeps them as attributes.
var staffNumbers = []string{
	"employeeid", "employeenumber", "employeeno", "staffid", "staffnumber", "workerid", "personnelnumber", "personalnummer",
}

var errNoKey = errors.New("the row has no externalId or uid; if another column names the user, give --column 'NAME=externalId'")

// Update is what a row says beyond its values. Only a file from OpenForUpdate fills it.
// An attribute whose cell is empty is null in the row's user.
type Update struct {
	// Emptied names the fields that have a column, and no value in it.
	Emptied []string
	// Status is empty unless the file tells it. A status that an import takes for a block is inactive here,
	// as a later file could not lift a block.
	Status account.Status
}

// OpenForUpdate is Open for a file whose rows change users.
func OpenForUpdate(path string, flags Flags) (*File, error) {
	flags.update = true
	return Open(path, flags)
}

func (c *columns) useStaffNumbers() {
	names := map[string]string{}
	for _, name := range staffNumbers {
		names[name] = "externalId"
	}
	c.useNames(names)
	for i, name := range staffNumbers {
		meant := c.usual[name]
		meant.rank = i + 1
		c.usual[name] = meant
	}
}

// setExternalID leaves an id that is not usable unset, so that its row is known to name nobody.
func setExternalID(d *draft, value any) error {
	text, ok := textOf(value)
	if !ok {
		return errNotText
	}
	if err := checkNotRounded(text); err != nil {
		return err
	}
	d.ExternalID = user.ExternalID(text)
	return nil
}

// noteColumn records a column that has a field, whether or not it has a value.
func (d *draft) noteColumn(key string, m meaning, empty bool) {
	statusFields := []string{"disabled", "enabled", "status", "disabledUntil", "disabledFrom", "accountControl"}
	if slices.Contains(statusFields, m.field.name) && (!isState(key) || d.found.stateIsStatus) {
		d.hasStatus = true
	}
	if empty {
		d.emptied = append(d.emptied, m.field.name)
		d.emptyColumns = append(d.emptyColumns, key)
	}
}

// asUpdate completes a row that was read for an update.
func (d *draft) asUpdate(row Row) Row {
	row.Update.Emptied = d.emptied
	switch ours := d.from.format == formatRollbook; {
	case d.Disabled && ours:
		row.Update.Status = account.StatusBlocked
	case d.Disabled:
		row.Update.Status = account.StatusInactive
	case d.hasStatus && !ours: // In our CSV, only the column status tells: see ownColumns.
		row.Update.Status = account.StatusActive
	}
	if d.ExternalID != "" && d.ID != "" && d.from.format != formatRollbook {
		d.notes.add("the user was found by their externalId, and the row's other id was not used")
		row.User.ID = ""
	}
	// Some columns with a field stay as attributes too, such as the date of leaving.
	removeAttributes(&row.User, d.emptyColumns)
	return row
}

func removeAttributes(u *portable.User, names []string) {
	for _, name := range names {
		if u.Attributes == nil {
			u.Attributes = freeform.Object{}
		}
		if _, has := u.Attributes[name]; !has {
			u.Attributes[name] = nil
		}
	}
}

// takeEmptyAttributes removes from a table's row the empty cells of the columns that have no field.
func takeEmptyAttributes(doc document, names columns) (empty []string) {
	for name, value := range doc {
		if value == "" && names.meaning(name).field == nil {
			empty = append(empty, name)
			delete(doc, name)
		}
	}
	return empty
}
