package importfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const usualEncodings = "windows-1252 (Western Europe, the Americas), windows-1250 (Central Europe), " +
	"windows-1251 (Cyrillic), macintosh, cp850 or utf-16le"

const encodingAdvice = "save the file as UTF-8, or name its encoding with --encoding, such as " + usualEncodings

// textEncoding is the encoding of a file, with its name for messages.
type textEncoding struct {
	encoding.Encoding
	name string
}

// UTF-8 is passed on as it is, because its decoder would turn a bad byte into U+FFFD.
var utf8Text = textEncoding{encoding.Nop, "UTF-8"}

// byteOrderMarks are the marks that decode obeys.
var byteOrderMarks = map[string]string{"\xef\xbb\xbf": utf8Text.name, "\xff\xfe": "UTF-16LE", "\xfe\xff": "UTF-16BE"}

// encodingNamed returns the encoding that --encoding names, by its name on the web or at IANA.
func encodingNamed(name string) (textEncoding, error) {
	if name == "" {
		return utf8Text, nil
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		found, err = ianaindex.IANA.Encoding(name)
	}
	switch {
	case err != nil || found == nil:
		return textEncoding{}, fmt.Errorf("--encoding must be an encoding such as %s, not %q", usualEncodings, name)
	case found == unicode.UTF8:
		return utf8Text, nil
	}
	return textEncoding{found, name}, nil
}

// decode returns a file's text as UTF-8 whose lines end in a line feed. A byte-order mark overrides the encoding.
func (e textEncoding) decode(file io.Reader) io.Reader {
	return &lineFeeds{text: transform.NewReader(file, unicode.BOMOverride(e.NewDecoder()))}
}

// validate reads decoded text to its end, and names the first line that was not valid in the encoding.
func (e textEncoding) validate(text io.Reader) error {
	in := bufio.NewReader(text)
	for line := 1; ; {
		r, size, err := in.ReadRune()
		// A decoder writes U+FFFD for what it cannot read. Only in UTF-8 is that character the file's own.
		undecodable := r == utf8.RuneError && (size == 1 || e.name != utf8Text.name)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case r == '\n':
			line++
		case undecodable:
			return fmt.Errorf("line %d is not valid %s; %s", line, e.name, encodingAdvice)
		case r == 0: // No text holds NUL, but UTF-16 that is read as UTF-8 is full of them.
			return fmt.Errorf("line %d has a NUL character; remove it, %s", line, encodingAdvice)
		}
	}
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
