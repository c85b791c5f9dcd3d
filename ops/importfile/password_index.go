package importfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

// passwordIndex finds a user's hash in Auth0's file of them, which is in no order. So that memory stays bounded, it is
// a hash table whose entries are in a scratch file, each with a link to the one before it in its bucket.
type passwordIndex struct {
	*os.File
	seed maphash.Seed
	// newest has each bucket's link. A link is where an entry ends, so 0 is none.
	newest []int64
	end    int64
}

const (
	// A line has two keys in about 300 bytes. Beyond half a million users, the buckets grow longer instead.
	bytesPerBucket = 128
	maxBuckets     = 1 << 20
	// An entry is the key, the hash, and then a tail: the length of those two, and the link.
	tailBytes = 4 + 8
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
	buckets := min(content.Size()/bytesPerBucket+1, maxBuckets)
	x := &passwordIndex{File: file, seed: maphash.MakeSeed(), newest: make([]int64, buckets)}
	out := bufio.NewWriter(file)
	if err := cmp.Or(x.fill(out, records.NewJSONReader(src.text(nil))), out.Flush()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return x, nil
}

func (x *passwordIndex) fill(out io.Writer, reader *records.JSONReader) error {
	for empty := true; ; {
		object, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF) && empty:
			return errors.New("no line has a passwordHash")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		doc, err := parseDocument(object.Text)
		if err = cmp.Or(object.Err, err); err != nil {
			return fmt.Errorf("line %d: %w", object.Line, err)
		}
		plainValues(doc)
		takeAuth0Identifiers(doc)
		hash := cmp.Or(take(doc, "passwordHash"), take(doc, "password_hash"))
		if hash == "" {
			continue
		}
		empty = false
		id := cmp.Or(take(doc, "_ID"), take(doc, "_id"))
		for _, key := range []string{idKey(id), idKey(take(doc, "alt_id")), emailKey(take(doc, "email"))} {
			if err := x.add(out, key, hash); err != nil {
				return err
			}
		}
	}
}

func idKey(id string) string       { return indexKey("id", strings.TrimPrefix(id, "auth0|")) }
func emailKey(email string) string { return indexKey("email", user.Email(email).Key()) }

// indexKey includes the length, so that no key is the start of another.
func indexKey(kind, value string) string {
	if value == "" {
		return ""
	}
	return kind + strconv.Itoa(len(value)) + ":" + value
}

func (x *passwordIndex) bucket(key string) *int64 {
	return &x.newest[maphash.String(x.seed, key)%uint64(len(x.newest))]
}

func (x *passwordIndex) add(out io.Writer, key, hash string) error {
	if key == "" {
		return nil
	}
	link := x.bucket(key)
	entry := []byte(key + hash)
	entry = binary.BigEndian.AppendUint32(entry, uint32(len(entry)))
	entry = binary.BigEndian.AppendUint64(entry, uint64(*link))
	x.end += int64(len(entry))
	*link = x.end
	_, err := out.Write(entry)
	return err
}

// entry returns the text of the entry that a link leads to, and the next link. It reads at least so many bytes.
func (x *passwordIndex) entry(link, minBytes int64) (text []byte, next int64, _ error) {
	read := make([]byte, min(minBytes, link))
	if _, err := x.ReadAt(read, link-int64(len(read))); err != nil {
		return nil, 0, err
	}
	text, tail := read[:len(read)-tailBytes], read[len(read)-tailBytes:]
	length := int(binary.BigEndian.Uint32(tail))
	if length > len(text) {
		return x.entry(link, int64(length+tailBytes))
	}
	return text[len(text)-length:], int64(binary.BigEndian.Uint64(tail[4:])), nil
}

// find returns a user's hash, or nothing. It goes by the email only for a user without an id,
// since in Auth0 two people may have one email, in different connections.
func (x *passwordIndex) find(id, email string) (hash string, _ error) {
	key := cmp.Or(idKey(id), emailKey(email))
	if key == "" {
		return "", nil
	}
	const usualBytes = 128
	for link := *x.bucket(key); link != 0; {
		text, next, err := x.entry(link, usualBytes)
		if err != nil {
			return "", err
		}
		if found, ok := bytes.CutPrefix(text, []byte(key)); ok {
			if hash != "" && hash != string(found) {
				return "", errors.New("the file has two different hashes for this user")
			}
			hash = string(found)
		}
		link = next
	}
	return hash, nil
}
