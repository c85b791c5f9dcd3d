package importfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
)

// findings is what only the whole file can tell. The precheck fills it, and the import then relies on it.
type findings struct {
	// hashesFrom and clearFrom name the first column in which a hash, or any other password, was found.
	hashesFrom, clearFrom string
	// unreadPassword names the first that is left out, though it may hold passwords.
	unreadPassword string
	// passwordColumn is about the columns whose names do not tell hashes from clear text.
	passwordColumn passwordEvidence

	unknownStatuses unknownStatuses
	// A column named state is often part of an address, so it counts only if it has a known status.
	unknownStates unknownStatuses
	stateIsStatus bool
	// ticksActive says that an x marks the active users.
	ticksActive bool

	// unreadStatus is an unknown column that seems to shut out a user who is not blocked.
	unreadStatus unreadStatus
	// emailPath is where a user without an email has what looks like one.
	emailPath string
}

func newFindings() *findings {
	return &findings{unknownStatuses: unknownStatuses{}, unknownStates: unknownStatuses{}}
}

func isState(column string) bool { return normalName(bareName(column)) == "state" }

func (f *findings) noteStatus(column, value string, known bool) {
	switch {
	case isState(column) && known:
		f.stateIsStatus = true
	case isState(column):
		f.unknownStates.add(column, value)
	case !known:
		f.unknownStatuses.add(column, value)
	}
}

// precheck reads every row before any is imported, and refuses a file that needs another flag.
// A second run changes no user, so it could not mend one who came in with a wrong password, status or email.
func (f *File) precheck() error {
	if own, isJSON := f.layout.(jsonLayout); isJSON && own.from == formatRollbook {
		return nil
	}
	trial := f.mapper.forPrecheck()
	found := trial.found
	next := f.layout.rows(f.source.text(nil), trial)
	for {
		row, err := next()
		switch {
		case errors.Is(err, io.EOF):
			f.mapper.dates.fileOrder = trial.dates.proven
			if found.stateIsStatus {
				return cmp.Or(found.unknownStatuses.err(), found.unknownStates.err())
			}
			return found.unknownStatuses.err()
		case err != nil:
			return err
		case errors.Is(row.Err, errNoFirebaseFlags):
			return row.Err
		case found.unreadStatus.path != "":
			return fmt.Errorf("%.60q seems to shut out the user on line %d; if it does, give --column '%.60[1]s=%[3]s', "+
				"and if not, --column '%.60[1]s=attribute'", found.unreadStatus.path, row.Line, found.unreadStatus.field)
		case found.emailPath != "":
			return fmt.Errorf("line %d has no email, but %.100q holds one; give --column '%.100[2]s=email' if it is "+
				"the user's own, or else --column '%.100[2]s=attribute'", row.Line, found.emailPath)
		}
	}
}

// Passwords tells in a sentence how the file's passwords are read.
func (f *File) Passwords() string {
	found := f.mapper.found
	var parts []string
	if f.mapper.passwords != nil {
		parts = append(parts, "hashes from --passwords")
	}
	if found.hashesFrom != "" {
		parts = append(parts, fmt.Sprintf("%.60q is read as hashes", found.hashesFrom))
	}
	if found.clearFrom != "" {
		parts = append(parts, fmt.Sprintf("%.60q is read as clear text", found.clearFrom))
	}
	if column := found.passwordColumn; column.holdsHashes() {
		parts = append(parts, fmt.Sprintf("%.60q is read as hashes, because it has values that look like them", column.name))
	} else if column.name != "" {
		parts = append(parts, fmt.Sprintf("%.60q is read as clear text, because no value looks like a hash", column.name))
	}
	if found.unreadPassword != "" {
		parts = append(parts, fmt.Sprintf("%.60q is left out", found.unreadPassword))
	}
	switch {
	case len(parts) > 0:
		return "Passwords: " + strings.Join(parts, "; ") + "."
	case f.layout.format() == formatRollbook:
		return "Passwords: any hashes are kept as they were exported."
	}
	return "Passwords: no column has one that can be imported."
}
