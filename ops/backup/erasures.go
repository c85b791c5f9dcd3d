package backup

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/store/erasurelist"
)

// Erasures is what a restore knows of the erasures since its backup.
type Erasures struct {
	// Files names the lists that were read. Without any, later erasures must be repeated by hand.
	Files []string
	// Warnings are sentences about those lists.
	Warnings []string
	// Scheduled counts the erasures that the backup lacked.
	Scheduled int64

	all erasurelist.List
}

// Listed counts the erasures in all the lists.
func (e Erasures) Listed() int { return len(e.all.Erasures) }

// readErasures joins the list in the data directory, if there is one, with those that were named.
func readErasures(o RestoreOptions, installation uuid.UUID) (e Erasures, _ error) {
	own := cmp.Or(o.Into.Data, datadir.Default()).ErasuresPath()
	switch err := e.read(own, installation); {
	case errors.Is(err, errForeignList):
		e.Warnings = append(e.Warnings, own+" lists the erasures of another installation, and was ignored.")
	case err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, errNoList):
		return e, err
	}
	for _, path := range o.ErasureLists {
		if err := e.read(path, installation); err != nil {
			return e, err
		}
	}
	return e, nil
}

// Each message is worded to follow the file's name.
var (
	errForeignList = errors.New("lists the erasures of another installation than the one that was backed up")
	errNoList      = errors.New("is empty, or is not a list of erasures")
)

func (e *Erasures) read(path string, installation uuid.UUID) error {
	list, err := erasurelist.ReadFile(path, installation)
	switch {
	case err != nil:
		return err
	case list.Damage != nil:
		return fmt.Errorf("%s is damaged, or is not a list of erasures: %w", path, list.Damage)
	case !list.Found && list.Foreign:
		return fmt.Errorf("%s %w", path, errForeignList)
	case !list.Found:
		return fmt.Errorf("%s %w", path, errNoList)
	}
	e.Files = append(e.Files, path)
	for _, number := range list.Torn {
		e.Warnings = append(e.Warnings,
			fmt.Sprintf("Line %d of %s is cut short. Unless a crash did that, erasures are missing from the file.", number, path))
	}
	for _, erasure := range list.Erasures {
		e.all.Add(erasure)
	}
	return nil
}
