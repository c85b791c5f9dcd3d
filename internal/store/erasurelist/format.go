// Package erasurelist keeps the ids of erased users, organisations and tenants outside the database, so that
// a database which goes back in time brings none of them back. docs/reference/backup.md describes the format.
package erasurelist

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/google/uuid"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// MediaType is that of a list.
const MediaType = "application/x-ndjson"

const formatName = "rollbook-erasures"

// Erasure says that a stream's data was destroyed.
type Erasure struct {
	Stream streams.Name
	Time   time.Time
}

// isListed reports whether a stream is that of a user, an organisation or a tenant.
func isListed(s streams.Name) bool {
	switch s.Kind {
	case streams.KindUser, streams.KindAccount:
		return (tenant.ValidID(s.Tenant) || s.Tenant == domain.OperatorsTenant) && user.ValidID(s.ID)
	case streams.KindTenant:
		return tenant.ValidID(s.Tenant) && s.Tenant != tenant.DefaultID && s.ID == ""
	default:
		return false
	}
}

// line is a header, which names the installation of the lines after it, or an erasure.
type line struct {
	Format       string    `json:"format,omitzero"`
	Installation uuid.UUID `json:"installation,omitzero"`

	Stream string    `json:"stream,omitzero"`
	Time   time.Time `json:"time,omitzero"`
}

// List is what a file holds for one installation.
type List struct {
	// Erasures has each stream once, with its latest time.
	Erasures []Erasure
	// Found says that a header names the installation, and Foreign that one names another.
	Found, Foreign bool
	// Torn holds the numbers of the lines that a crash cut short.
	Torn []int
	// Damage describes the first line that is neither valid nor torn.
	Damage error

	index map[streams.Name]int
	// endsInOurs says that a line which is appended would count for the installation.
	endsInOurs bool
}

// Add reports whether the list lacked the stream.
func (l *List) Add(e Erasure) bool {
	if i, listed := l.index[e.Stream]; listed {
		if e.Time.After(l.Erasures[i].Time) {
			l.Erasures[i] = e
		}
		return false
	}
	if l.index == nil {
		l.index = map[streams.Name]int{}
	}
	l.index[e.Stream] = len(l.Erasures)
	l.Erasures = append(l.Erasures, e)
	return true
}

// Read also takes what a shell or an editor makes of a list: UTF-16, a byte order mark, CRLF and blank lines.
func Read(from io.Reader, installation uuid.UUID) (List, error) {
	p := parser{installation: installation}
	lines := bufio.NewScanner(transform.NewReader(from, unicode.BOMOverride(unicode.UTF8.NewDecoder())))
	for lines.Scan() {
		p.number++
		if text := bytes.Trim(lines.Bytes(), " \t\uFEFF"); len(text) > 0 {
			p.take(text)
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return p.List, fmt.Errorf("line %d is too long for a list of erasures", p.number+1)
	}
	p.settle(true)
	return p.List, lines.Err()
}

type parser struct {
	List
	installation uuid.UUID
	number       int
	// broken is the number of the last line, if that was cut short.
	broken int
}

func (p *parser) take(text []byte) {
	if !json.Valid(text) {
		p.settle(false)
		if isCutShort(text) {
			p.broken = p.number
		} else {
			p.damaged(p.number, "is not JSON")
		}
		return
	}
	var l line
	err := json.Unmarshal(text, &l)
	isHeader := err == nil && l.Format == formatName && l.Installation != uuid.Nil
	p.settle(isHeader)
	stream, _ := streams.Parse(l.Stream) // The zero Name is not listed.
	switch {
	case isHeader:
		p.endsInOurs = l.Installation == p.installation
		p.Found, p.Foreign = p.Found || p.endsInOurs, p.Foreign || !p.endsInOurs
	case !p.Found && !p.Foreign:
		p.damaged(p.number, "is not the first line of a list of erasures")
	case err != nil, !isListed(stream), l.Time.IsZero():
		p.damaged(p.number, "does not give the stream of an erasure, and its time in RFC 3339")
	case p.endsInOurs:
		p.Add(Erasure{stream, l.Time})
	}
}

// isCutShort reports whether a text is the start of a JSON value. A power cut may leave zeros in place of the rest.
func isCutShort(text []byte) bool {
	err := json.NewDecoder(bytes.NewReader(text)).Decode(new(json.RawMessage))
	return errors.Is(err, io.ErrUnexpectedEOF) || bytes.HasSuffix(text, []byte{0})
}

// settle judges a line that was cut short. A torn one ends the file, or is followed by the header of the next write.
func (p *parser) settle(torn bool) {
	switch {
	case p.broken == 0:
	case torn:
		p.Torn = append(p.Torn, p.broken)
	default:
		p.damaged(p.broken, "is cut short")
	}
	p.broken = 0
}

func (p *parser) damaged(number int, problem string) {
	if p.Damage == nil {
		p.Damage = fmt.Errorf("line %d %s", number, problem)
	}
}

// Write writes a whole list.
func Write(to io.Writer, installation uuid.UUID, erasures []Erasure) error {
	if err := json.NewEncoder(to).Encode(line{Format: formatName, Installation: installation}); err != nil {
		return err
	}
	return writeErasures(to, erasures)
}

func writeErasures(to io.Writer, erasures []Erasure) error {
	lines := json.NewEncoder(to)
	for _, e := range erasures {
		if err := lines.Encode(line{Stream: e.Stream.String(), Time: e.Time.UTC()}); err != nil {
			return err
		}
	}
	return nil
}
