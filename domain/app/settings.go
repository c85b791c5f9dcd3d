package app

import (
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// MaxNameLength is the most characters in an app's name.
const MaxNameLength = 100

// Settings is what can be changed of an app.
type Settings struct {
	// Name is shown to people who sign in.
	Name                   string   `json:"name"`
	RedirectURIs           []string `json:"redirectUris,omitzero"`
	PostLogoutRedirectURIs []string `json:"postLogoutRedirectUris,omitzero"`
}

// ParseName accepts an app's name.
func ParseName(s string) (string, error) { return domain.ParseText(s, MaxNameLength) }

func (s Settings) equal(other Settings) bool {
	return s.Name == other.Name && slices.Equal(s.RedirectURIs, other.RedirectURIs) &&
		slices.Equal(s.PostLogoutRedirectURIs, other.PostLogoutRedirectURIs)
}

// check holds settings to the rules that depend on the kind.
func (s Settings) check(kind Kind) error {
	problems := domain.Problems{}
	if s.Name == "" {
		problems.Add("name", "is required")
	}
	if kind != Service && len(s.RedirectURIs) == 0 {
		problems.Add("redirectUris", fmt.Sprintf("must hold at least one address for an app of the kind %s", kind))
	}
	lists := map[string][]string{"redirectUris": s.RedirectURIs, "postLogoutRedirectUris": s.PostLogoutRedirectURIs}
	for field, uris := range lists {
		if err := checkURIs(kind, uris); err != nil {
			problems.Add(field, err.Error())
		}
	}
	return problems.Err()
}

// Patch changes Settings. A list is replaced as a whole.
type Patch struct {
	Name                   domain.Change[string]
	RedirectURIs           domain.Change[[]string]
	PostLogoutRedirectURIs domain.Change[[]string]
}

func (p Patch) apply(to Settings) Settings {
	return Settings{
		Name:                   p.Name.Apply(to.Name),
		RedirectURIs:           p.RedirectURIs.Apply(to.RedirectURIs),
		PostLogoutRedirectURIs: p.PostLogoutRedirectURIs.Apply(to.PostLogoutRedirectURIs),
	}
}
