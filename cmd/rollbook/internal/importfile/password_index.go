package importfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/cmd/rollbook/internal/importfile/internal/jsonscan"
	"github.com/rollbook/rollbook/domain/user"
)

// passwordIndex finds a user's hash in Auth0's file of them, which is in no order. So that memory stays flat, it is a hash
// table in a scratch file: first each bucket's link to its newest entry, then the entries, each with a link to the one before.
type passwordIndex struct {
	*os.File
	seed    maphash.Seed
	buckets uint64
	end     int64
}

const (
	linkBytes = 8
	// An entry opens with its link and the length of its text, which is the key followed by the hash.
	entryHeadBytes = linkBytes + 4
)

// indexPasswords refuses a file with a broken line, because it cannot tell whose password would be lost.
func indexPasswords(path string) (*passwordIndex, error) {
	content, closer, err := openContent(path)
	if err != nil {
		return nil, err
	}
	defer closer.Close()
	src, err := newSource(content, "")
	if err != nil {
		return nil, err
	}
	file, err := scratchFile()
	if err != nil {
		return nil, err
	}
	const bytesPerBucket = 128 // A line has two keys in about 300 bytes.
	x := &passwordIndex{File: file, seed: maphash.MakeSeed(), buckets: uint64(content.Size()/bytesPerBucket + 1)}
	x.end = int64(x.buckets * linkBytes)
	if err = file.Truncate(x.end); err == nil {
		err = x.fill(jsonscan.New(src.text(nil), maxRowBytes))
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return x, nil
}

func (x *passwordIndex) fill(scanner *jsonscan.Scanner) error {
	for empty := true; ; {
		object, err := scanner.Next()
		switch {
		case errors.Is(err, io.EOF) && empty:
			return errors.New("no line has a passwordHash")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		doc, err := parseDocument(object.Text)
		if err = cmp.Or(object.Fault, err); err != nil {
			return fmt.Errorf("line %d: %w", object.Line, err)
		}
		plainValues(doc)
		hash := cmp.Or(take(doc, "passwordHash"), take(doc, "password_hash"))
		if hash == "" {
			continue
		}
		empty = false
		for _, key := range []string{idKey(cmp.Or(take(doc, "_ID"), take(doc, "_id"))), idKey(take(doc, "alt_id")), emailKey(take(doc, "email"))} {
			if err := x.add(key, hash); err != nil {
				return err
			}
		}
	}
}

func idKey(id string) string       { return indexKey("id", strings.TrimPrefix(id, "auth0|")) }
func emailKey(email string) string { return indexKey("email", user.Email(email).Key()) }

// indexKey quotes the value, so that no key is the start of another.
func indexKey(kind, value string) string {
	if value == "" {
		return ""
	}
	return kind + strconv.Quote(value)
}

func (x *passwordIndex) bucket(key string) int64 {
	return int64(maphash.String(x.seed, key) % x.buckets * linkBytes)
}

func (x *passwordIndex) add(key, hash string) error {
	if key == "" {
		return nil
	}
	entry := make([]byte, linkBytes, entryHeadBytes+len(key)+len(hash))
	if _, err := x.ReadAt(entry, x.bucket(key)); err != nil {
		return err
	}
	entry = append(binary.BigEndian.AppendUint32(entry, uint32(len(key)+len(hash))), key+hash...)
	if _, err := x.WriteAt(entry, x.end); err != nil {
		return err
	}
	_, err := x.WriteAt(binary.BigEndian.AppendUint64(nil, uint64(x.end)), x.bucket(key))
	x.end += int64(len(entry))
	return err
}

// find returns a user's hash, or nothing. It goes by the email only for a user without an id,
// since in Auth0 two people may have one email, in different connections.
func (x *passwordIndex) find(id, email string) (hash string, _ error) {
	key := cmp.Or(idKey(id), emailKey(email))
	if key == "" {
		return "", nil
	}
	head := make([]byte, entryHeadBytes)
	if _, err := x.ReadAt(head[:linkBytes], x.bucket(key)); err != nil {
		return "", err
	}
	for at := int64(binary.BigEndian.Uint64(head)); at != 0; at = int64(binary.BigEndian.Uint64(head)) {
		if _, err := x.ReadAt(head, at); err != nil {
			return "", err
		}
		text := make([]byte, binary.BigEndian.Uint32(head[linkBytes:]))
		if _, err := x.ReadAt(text, at+entryHeadBytes); err != nil {
			return "", err
		}
		if found, ok := strings.CutPrefix(string(text), key); ok {
			if hash != "" && hash != found {
				return "", errors.New("the file has two different hashes for this user")
			}
			hash = found
		}
	}
	return hash, nil
}
