package importfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/rollbook/rollbook/domain"
)

// A file is recognised by its first rows.
const (
	sampleRows  = 100
	sampleBytes = 1 << 20
)

var (
	// A title such as "[Draft] Members" opens with a bracket too.
	opensAsJSON = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[{\]])`)
	hasJSONLine = regexp.MustCompile(`(?m)^\s*[{\[]`)
)

func recognise(src *source, flags Flags, names columns) (layout, error) {
	var want format
	if flags.Format != "" {
		var err error
		want, err = domain.OneOf(flags.Format, formatNames()...)
		if err != nil {
			return nil, fmt.Errorf("--format %w", err)
		}
	}
	delimiters, err := flags.delimiters()
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(src.text(nil), sampleBytes))
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(head)) == 0 {
		return nil, errors.New("the file is empty")
	}

	// The flags for passwords tell whose a file is, where the file itself does not.
	var hint format
	if flags.Passwords != "" {
		hint = formatAuth0
	} else if flags.HashKey != "" {
		hint = formatFirebase
	}

	mayBeCSV := want != formatJSON && want != formatKeycloak && want != formatMongo
	if want == formatCSV || mayBeCSV && !opensAsJSON.Match(head) {
		detector := csvDetector{want: want, hint: hint, names: names, shortRows: flags.ShortRows}
		found, err := detector.recognise(head, delimiters)
		if !errors.Is(err, errNoHeader) || want == formatCSV || !hasJSONLine.Match(head) {
			return found, err
		}
	}
	return recogniseJSON(src, names, want, cmp.Or(hint, formatJSON))
}
