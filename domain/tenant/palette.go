package tenant

import (
	"cmp"
	"encoding/hex"
	"errors"
	"math"
	"regexp"
	"strings"
)

const (
	defaultColor = "#2f5bd8"
	// minContrast is what WCAG 2 asks of text at level AA.
	minContrast = 4.5
)

var (
	colorPattern = regexp.MustCompile(`^#[0-9a-f]{6}$`)

	black, white = rgb{}, rgb{0xff, 0xff, 0xff}
	// darkCard is the background of a page's content in dark mode.
	darkCard = rgb{0x20, 0x23, 0x2b}
)

// ParseColor accepts a colour as #rrggbb, in any case.
func ParseColor(s string) (string, error) {
	s = strings.ToLower(strings.TrimSpace(s))
	if !colorPattern.MatchString(s) {
		return "", errors.New("must be # and six hex digits, such as #2f5bd8")
	}
	return s, nil
}

// Palette holds the colours that mail and pages derive from a tenant's, each as #rrggbb.
type Palette struct {
	// Fill is the tenant's colour, and OnFill is readable on it.
	Fill, OnFill string
	// OnLight and OnDark are the tenant's colour, darkened or lightened until it is readable on that background.
	OnLight, OnDark string
}

// Palette returns the colours of the tenant's mail and pages.
func (b Brand) Palette() Palette {
	fill := toRGB(cmp.Or(b.Color, defaultColor))
	onFill := white
	if contrast(fill, white) < minContrast {
		onFill = black
	}
	return Palette{
		Fill: fill.String(), OnFill: onFill.String(),
		OnLight: fill.readableOn(white, black).String(), OnDark: fill.readableOn(darkCard, white).String(),
	}
}

type rgb [3]byte

// toRGB takes a colour that has passed ParseColor.
func toRGB(color string) (c rgb) {
	channels, _ := hex.DecodeString(strings.TrimPrefix(color, "#"))
	copy(c[:], channels)
	return c
}

func (c rgb) String() string { return "#" + hex.EncodeToString(c[:]) }

// readableOn mixes in as little of another colour as makes c readable on a background.
func (c rgb) readableOn(background, towards rgb) rgb {
	const steps = 20
	for step := range steps {
		var mixed rgb
		for i := range mixed {
			mixed[i] = byte((int(c[i])*(steps-step) + int(towards[i])*step) / steps)
		}
		if contrast(mixed, background) >= minContrast {
			return mixed
		}
	}
	return towards
}

// contrast is the contrast ratio of WCAG 2.
func contrast(a, b rgb) float64 {
	x, y := a.luminance()+0.05, b.luminance()+0.05
	return max(x, y) / min(x, y)
}

func (c rgb) luminance() (sum float64) {
	for i, weight := range [3]float64{0.2126, 0.7152, 0.0722} {
		channel := float64(c[i]) / 255
		if channel <= 0.04045 {
			sum += weight * channel / 12.92
		} else {
			sum += weight * math.Pow((channel+0.055)/1.055, 2.4)
		}
	}
	return sum
}
