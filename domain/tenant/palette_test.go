package tenant

import (
	"math"
	"testing"
)

func TestContrastAgreesWithKnownRatios(t *testing.T) {
	for color, want := range map[string]float64{"#000000": 21, "#767676": 4.54, "#ff0000": 4, "#0000ff": 8.59} {
		if got := contrast(toRGB(color), white); math.Abs(got-want) > 0.01 {
			t.Errorf("%s on white has %.2f, want %.2f", color, got, want)
		}
	}
}

func TestEveryPaletteIsReadable(t *testing.T) {
	for n := range 16 * 16 * 16 {
		color := rgb{byte(n>>8) * 17, byte(n>>4&15) * 17, byte(n&15) * 17}
		p := Brand{Color: color.String()}.Palette()
		least := min(contrast(toRGB(p.OnFill), color), contrast(toRGB(p.OnLight), white), contrast(toRGB(p.OnDark), darkCard))
		if least < 4.5 || p.Fill != color.String() {
			t.Fatalf("%s gives %+v, with a contrast of %.2f", color, p, least)
		}
	}
}
