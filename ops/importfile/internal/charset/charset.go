// Package charset turns a text file, however it was saved, into UTF-8 whose lines end in a line feed.
package charset

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Charset is the encoding of a file.
type Charset struct {
	Name     string
	encoding encoding.Encoding
	// markBytes is the length of the byte-order mark that opens the file.
	markBytes int
}

// UTF-8 is passed on as it is, so that a bad byte spoils its row instead of turning into U+FFFD.
var (
	utf8Text    = Charset{Name: "UTF-8", encoding: encoding.Nop}
	utf16LE     = Charset{Name: "UTF-16LE", encoding: unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)}
	utf16BE     = Charset{Name: "UTF-16BE", encoding: unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)}
	utf32LE     = Charset{Name: "UTF-32LE", encoding: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)}
	utf32BE     = Charset{Name: "UTF-32BE", encoding: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)}
	windows1252 = Charset{Name: "Windows-1252", encoding: charmap.Windows1252}
)

var spelling = strings.NewReplacer(" ", "", "-", "", "_", "",
	"ibm code page", "cp", "windows code page", "cp", "windows", "cp", "ibm", "cp", "latin1", "iso88591", "latin-1", "iso88591")

func named(name string) (Charset, error) {
	known := []Charset{utf8Text, utf16LE, utf16BE, utf32LE, utf32BE, windows1252}
	for _, e := range charmap.All {
		known = append(known, Charset{Name: fmt.Sprint(e), encoding: e})
	}
	for _, c := range known {
		if spelling.Replace(strings.ToLower(c.Name)) == spelling.Replace(strings.ToLower(name)) {
			return c, nil
		}
	}
	return Charset{}, fmt.Errorf("--encoding must be utf-8, utf-16le, utf-16be or a code page of one byte a letter, "+
		"such as windows-1250, iso-8859-2, cp850 or macintosh, not %q; save any other as UTF-8", name)
}

// Decode returns the text of a file, which it reads from the start.
func (c Charset) Decode(file io.Reader) io.Reader {
	// A read that fails here fails again below, where it is reported.
	_, _ = io.CopyN(io.Discard, file, int64(c.markBytes))
	return &lineFeeds{text: c.encoding.NewDecoder().Reader(file)}
}

// lineFeeds turns CR LF, and CR alone, into LF.
type lineFeeds struct {
	text    io.Reader
	afterCR bool
}

func (l *lineFeeds) Read(p []byte) (int, error) {
	n, err := l.text.Read(p)
	if !l.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := p[:0]
	for _, b := range p[:n] {
		switch {
		case b == '\r':
			kept = append(kept, '\n')
		case b != '\n' || !l.afterCR:
			kept = append(kept, b)
		}
		l.afterCR = b == '\r'
	}
	return len(kept), err
}
