package userindex

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
)

// FuzzGrams holds the packed grams to their plain definition.
func FuzzGrams(f *testing.F) {
	for _, text := range []string{"", "A", "a", "ab", "aaaa", "zoë smithAzoe@example.comA", "李\U0010FFFF\U0001F600\uFFFDAA\x01"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if domain.CheckText(text) != nil {
			return
		}
		var grams []string
		for runes := []rune(text); len(runes) > 0; runes = runes[1:] {
			if gram := string(runes[:min(len(runes), gramLength)]); !strings.HasPrefix(gram, separator) {
				grams = append(grams, tenantTag("acme")+gram+"\x00\x00\x00")
			}
		}
		slices.Sort(grams)
		grams = slices.Compact(grams)
		want := string(binary.BigEndian.AppendUint32(nil, uint32(len(grams)))) + strings.Join(grams, "")
		if got := string(Grams("acme", text)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
