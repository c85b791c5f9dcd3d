package account

import (
	"encoding/json"
	"testing"

	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func TestParseDegrees(t *testing.T) {
	scenario.Accepts(t, ParseDegrees(90), map[json.Number]json.Number{"-90": "-90", "22.280": "22.280", "9e1": "9e1"})
	scenario.Refuses(t, ParseDegrees(90), "must be a number from -90 to 90", "", "-90.1", "91", "NaN", "+5")
}
