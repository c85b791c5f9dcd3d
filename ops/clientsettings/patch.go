package clientsettings

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/domain/tenant"
)

// Patch returns the JSON merge patch that sets the given fields, and resets the settings with the named flags.
func Patch(given json.RawMessage, reset []string) (patch map[string]json.RawMessage, _ error) {
	if err := json.Unmarshal(given, &patch); err != nil {
		return nil, err
	}
	for _, flag := range reset {
		i := slices.IndexFunc(tenant.AllSettings, func(s tenant.Setting) bool { return s.Describe().Flag == flag })
		if i < 0 {
			return nil, fmt.Errorf("--reset takes the names of settings' flags, such as cookie-lifetime, and %q is none", flag)
		}
		name := tenant.AllSettings[i].Describe().Name
		if len(patch[name]) > 0 {
			return nil, fmt.Errorf("--%s cannot be both set and reset", flag)
		}
		patch[name] = nil
	}
	if len(patch) == 0 {
		return nil, errors.New("nothing to set; --help lists the settings")
	}
	return patch, nil
}
