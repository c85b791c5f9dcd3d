package charset

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// The mark of UTF-32LE begins with that of UTF-16LE, so it comes first.
var marks = []struct {
	bytes   string
	charset Charset
}{
	{"\xff\xfe\x00\x00", utf32LE}, {"\x00\x00\xfe\xff", utf32BE},
	{"\xff\xfe", utf16LE}, {"\xfe\xff", utf16BE}, {"\xef\xbb\xbf", utf8Text},
}

var notText = map[string]string{
	"PK\x03\x04":       "the file is a workbook or a zip archive; save the sheet as CSV, or unpack the archive",
	"\xd0\xcf\x11\xe0": "the file is an Excel workbook; save the sheet as CSV",
	"\x1f\x8b":         "the file is compressed with gzip; unpack it first",
}

// Detect finds a file's encoding: by its byte-order mark, else by the name that the user gave, if any, else by its content.
// It may read the whole file, since the first letter beyond ASCII can come anywhere.
func Detect(file *io.SectionReader, name string) (Charset, error) {
	fromStart := func() *bufio.Reader { return bufio.NewReaderSize(io.NewSectionReader(file, 0, file.Size()), 16<<10) }
	in := fromStart()
	head, err := in.Peek(1024)
	if err != nil && !errors.Is(err, io.EOF) {
		return Charset{}, err
	}
	for magic, advice := range notText {
		if bytes.HasPrefix(head, []byte(magic)) {
			return Charset{}, errors.New(advice)
		}
	}
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			mark.charset.markBytes = len(mark.bytes)
			return mark.charset, nil
		}
	}
	if name != "" {
		return named(name)
	}

	// In UTF-16, every other byte of ASCII text is zero.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/8 && zeros[1] > 4*zeros[0]:
		return utf16LE, nil
	case zeros[0] > len(head)/8 && zeros[0] > 4*zeros[1]:
		return utf16BE, nil
	case allUTF8(in):
		return utf8Text, nil
	}
	return utf8OrWestern(fromStart())
}

// allUTF8 is the quick check for the usual case. It leaves a failed read to the slow one.
func allUTF8(in *bufio.Reader) bool {
	for {
		chunk, err := in.Peek(in.Size())
		if err != nil {
			return errors.Is(err, io.EOF) && utf8.Valid(chunk)
		}
		end := len(chunk) - 1
		for end > len(chunk)-utf8.UTFMax && !utf8.RuneStart(chunk[end]) {
			end--
		}
		if !utf8.Valid(chunk[:end]) {
			return false
		}
		_, _ = in.Discard(end) // They are in the buffer.
	}
}

func utf8OrWestern(in *bufio.Reader) (Charset, error) {
	var (
		valid, invalid, odd int
		line, oddLine       = 1, 0
		recent              [4]rune // the last characters, as Windows-1252 would have them
	)
	for {
		r, size, err := in.ReadRune()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Charset{}, err
		}
		switch {
		case size > 1:
			valid++
			r = ' '
		case r == utf8.RuneError:
			invalid++
			_ = in.UnreadRune() // Neither can fail straight after ReadRune.
			b, _ := in.ReadByte()
			r = charmap.Windows1252.DecodeByte(b)
		}
		recent = [4]rune{recent[1], recent[2], recent[3], r}
		if (r|recent[2]) >= utf8.RuneSelf && !western(recent) {
			odd, oddLine = odd+1, cmp.Or(oddLine, line)
		}
		if r == '\r' || r == '\n' && recent[2] != '\r' {
			line++
		}
	}
	// Two letters of Windows-1252 make valid UTF-8 now and then. More than that, and the file is UTF-8 with some bad rows.
	const rarely = 100
	// Windows-1252 has an odd sign too, as in a password. Another code page has them throughout.
	const seldom = 10
	switch {
	case valid*rarely >= invalid:
		return utf8Text, nil
	case odd*seldom > invalid:
		return Charset{}, fmt.Errorf("line %d is not UTF-8, and does not read well as Windows-1252; "+
			"name the file's encoding with --encoding, such as windows-1252, windows-1250, cp850 or macintosh", oddLine)
	}
	return windows1252, nil
}

// western reports whether four characters could stand together in a western language. Read as Windows-1252, another
// code page gives undefined bytes, words made of nothing but accents, or signs and capitals in the middle of a word.
func western(text [4]rune) bool {
	before, middle, after := text[1], text[2], text[3]
	switch {
	case after == utf8.RuneError, min(text[0], before, middle, after) >= 'À' && max(text[0], before, middle, after) <= 'ÿ':
		return false
	case middle < utf8.RuneSelf || !unicode.IsLetter(before) || !unicode.IsLower(after):
		return true
	case unicode.IsUpper(middle):
		return false
	}
	return unicode.IsLetter(middle) || strings.ContainsRune("’‘´–—·…\u00a0\u00ad", middle)
}
