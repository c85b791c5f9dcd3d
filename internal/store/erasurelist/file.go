package erasurelist

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/google/uuid"
)

// ReadFile is Read for a file. Its error is fs.ErrNotExist if there is none.
func ReadFile(path string, installation uuid.UUID) (List, error) {
	file, err := os.Open(path)
	if err != nil {
		return List{}, err
	}
	defer file.Close()
	list, err := Read(file, installation)
	if err != nil {
		return list, fmt.Errorf("cannot read %s: %w", path, err)
	}
	return list, nil
}

// File is an instance's own list. It is only ever appended to, so nothing can shorten it.
type File struct {
	Path         string
	Installation uuid.UUID

	mu sync.Mutex
	// endsInOurs is set while the file is known to end in a whole line of this installation.
	endsInOurs bool
}

// Complete appends the erasures that the file lacks, and returns all. It returns those even if it cannot write.
func (f *File) Complete(erasures []Erasure) (List, error) {
	list, readErr := ReadFile(f.Path, f.Installation)
	var missing []Erasure
	for _, e := range erasures {
		if list.Add(e) {
			missing = append(missing, e)
		}
	}
	switch {
	case readErr != nil && !errors.Is(readErr, fs.ErrNotExist):
		return list, readErr
	case list.Found && len(missing) == 0:
		return list, nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.endsInOurs = f.endsInOurs && list.endsInOurs
	return list, f.append(missing)
}

// Append returns once the erasures are on disk. It ignores those of streams that a list does not hold.
func (f *File) Append(erasures []Erasure) error {
	var listed []Erasure
	for _, e := range erasures {
		if isListed(e.Stream) {
			listed = append(listed, e)
		}
	}
	if len(listed) == 0 {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.append(listed)
}

func (f *File) append(erasures []Erasure) (err error) {
	defer func() { f.endsInOurs = err == nil }()
	file, err := os.OpenFile(f.Path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	text, err := f.continuation(file, erasures)
	if err != nil {
		return err
	}
	if _, err := file.Write(text); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(f.Path))
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), dir.Sync(), dir.Close())
}

// continuation ends a torn line, and starts with a header unless the file is known to need none.
func (f *File) continuation(file *os.File, erasures []Erasure) ([]byte, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	if info.Size() > 0 {
		var last [1]byte
		if _, err := file.ReadAt(last[:], info.Size()-1); err != nil {
			return nil, err
		}
		if last[0] != '\n' {
			text.WriteByte('\n')
		}
	}
	if f.endsInOurs && info.Size() > 0 && text.Len() == 0 {
		err = writeErasures(&text, erasures)
	} else {
		err = Write(&text, f.Installation, erasures)
	}
	return text.Bytes(), err
}
