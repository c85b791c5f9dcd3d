package oidc

import (
	"encoding/base64"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/domain"
)

const (
	maxTokenBytes           = 16 << 10
	maxSubjectBytes         = 255
	maxFirebaseSubjectRunes = 128
	// clockSkew is how far an issuer's clock may be ahead of ours.
	clockSkew = time.Minute
)

var (
	algorithms = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
	// otherTypes are tokens that an issuer signs with the same keys for other ends.
	otherTypes = []string{"at+jwt", "logout+jwt", "secevent+jwt"}

	errMalformed = refuse("is not a well-formed JWT")
	errAudience  = refuse("is meant for another audience")
)

// refuse returns a refusal. The problem reads on from "the ID token".
func refuse(problem string) error {
	return domain.Errorf(domain.CodeUnauthenticated, "the ID token %s", problem)
}

// idToken is a token taken apart. Nothing in it is proven.
type idToken struct {
	header    header
	claims    claims
	payload   []byte
	signed    string
	signature []byte
}

type header struct {
	Algorithm string   `json:"alg"`
	KeyID     string   `json:"kid"`
	Type      string   `json:"typ"`
	Critical  []string `json:"crit"`
}

type claims struct {
	jwt.RegisteredClaims
	AuthTime      *jwt.NumericDate `json:"auth_time"`
	Party         text             `json:"azp"`
	Nonce         text             `json:"nonce"`
	Email         text             `json:"email"`
	EmailVerified jsontext.Value   `json:"email_verified"`
	Name          text             `json:"name"`
	Picture       text             `json:"picture"`
	Phone         text             `json:"phone_number"`
	Firebase      struct {
		Provider text `json:"sign_in_provider"`
	} `json:"firebase"`

	// Entra ID sends these. It has no email_verified.
	Directory           text           `json:"tid"`
	DomainOwnerVerified jsontext.Value `json:"xms_edov"`
}

// emailVerified reports whether the token calls its email verified, and nowhere denies it.
func (c claims) emailVerified() bool {
	standard, entra := string(c.EmailVerified), string(c.DomainOwnerVerified)
	byStandard := standard == `true` || standard == `"true"`
	byEntra := slices.Contains([]string{`true`, `"true"`, `1`, `"1"`}, entra)
	denied := standard != "" && !byStandard || entra != "" && !byEntra
	return c.Email != "" && (byStandard || byEntra) && !denied
}

// text is an optional claim. It stays empty where an issuer sends anything but text that we can store.
type text string

func (t *text) UnmarshalJSON(value []byte) error {
	var s string
	if json.Unmarshal(value, &s) == nil && domain.CheckText(s) == nil {
		*t = text(s)
	}
	return nil
}

// Peek returns who a token claims to be from and for, without checking it.
// issuers are the URLs under which its issuer may be trusted.
func Peek(token string) (issuers, audiences []string, ok bool) {
	t, err := parse(token)
	if err != nil || t.claims.Issuer == "" {
		return nil, nil, false
	}
	return t.claims.issuerNames(), t.claims.Audience, true
}

// parse matches names exactly and refuses repeated ones. The jwt package's parser does neither,
// so there a custom claim "Email_Verified" would pass for the issuer's own.
func parse(token string) (idToken, error) {
	if len(token) > maxTokenBytes {
		return idToken{}, refuse("is too long")
	}
	segments := strings.Split(token, ".")
	if len(segments) != 3 {
		return idToken{}, errMalformed
	}
	var parts [3][]byte
	for i, segment := range segments {
		var err error
		if parts[i], err = base64.RawURLEncoding.Strict().DecodeString(segment); err != nil {
			return idToken{}, errMalformed
		}
	}
	t := idToken{payload: parts[1], signed: segments[0] + "." + segments[1], signature: parts[2]}
	if json.Unmarshal(parts[0], &t.header) != nil || json.Unmarshal(t.payload, &t.claims) != nil {
		return idToken{}, errMalformed
	}
	return t, nil
}

// check holds a token to all the rules that need no key.
func (t idToken) check(issuer Issuer, now time.Time) error {
	h, c := t.header, t.claims
	// A huge number wraps round when it is made a time, and would then pass for the past.
	ahead := func(date *jwt.NumericDate) bool {
		return date != nil && (date.Unix() < 0 || date.Unix() > now.Add(clockSkew).Unix())
	}
	switch {
	case !slices.Contains(algorithms, h.Algorithm):
		return refuse("must be signed with an asymmetric algorithm")
	case len(h.Critical) > 0:
		return refuse("needs a header extension that is not supported")
	case slices.Contains(otherTypes, strings.TrimPrefix(strings.ToLower(h.Type), "application/")):
		return refuse("is another kind of token")
	case c.Subject == "" || len(c.Subject) > maxSubjectBytes || domain.CheckText(c.Subject) != nil:
		return refuse("has no valid sub")
	case c.ExpiresAt == nil || c.IssuedAt == nil:
		return refuse("must have an exp and an iat")
	case !now.Before(c.ExpiresAt.Time):
		return refuse("has expired")
	case ahead(c.IssuedAt) || ahead(c.NotBefore) || ahead(c.AuthTime):
		return refuse("is not valid yet")
	}
	if project, ok := issuer.firebaseProject(); ok {
		return t.checkFirebase(project)
	}
	return nil
}

func (t idToken) checkFirebase(project string) error {
	switch {
	case t.header.Algorithm != jwt.SigningMethodRS256.Name || t.header.KeyID == "":
		return refuse("from Firebase must be signed with RS256 and have a kid")
	case !slices.Equal(t.claims.Audience, []string{project}):
		return errAudience
	case utf8.RuneCountInString(t.claims.Subject) > maxFirebaseSubjectRunes:
		return refuse("has no valid sub")
	case t.claims.AuthTime == nil:
		return refuse("from Firebase must have an auth_time")
	}
	return nil
}
