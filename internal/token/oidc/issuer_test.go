package oidc

import (
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestBothOfGooglesSpellingsAreOneIssuer(t *testing.T) {
	f := newFixture(t)
	f.wantRefused(f.Token(says{Issuer: f.URL()[len("http://"):]}), "not trusted")
	f.trusted = []Issuer{{URL: "https://accounts.google.com", Audience: oidctest.Audience, KeysURL: f.KeysURL()}}
	for _, iss := range []string{"https://accounts.google.com", "accounts.google.com"} {
		if got := f.wantValid(f.Token(says{Issuer: iss})).Issuer; got != "https://accounts.google.com" {
			t.Errorf("%s became %s", iss, got)
		}
	}
}

func TestEntrasSharedIssuers(t *testing.T) {
	const directory, other = "11111111-1111-4111-8111-111111111111", "22222222-2222-4222-8222-222222222222"
	for _, shared := range []string{"{tenantid}", "common", "organizations"} {
		t.Run(shared, func(t *testing.T) {
			f := newFixture(t)
			f.trusted = []Issuer{{URL: f.DirectoryURL(shared), Audience: oidctest.Audience}}
			token := func(inIssuer string, tid any) string {
				return f.Token(says{Issuer: f.DirectoryURL(inIssuer), Extra: members{"tid": tid}})
			}
			if got := f.wantValid(token(directory, directory)).Issuer; got != f.DirectoryURL(directory) {
				t.Errorf("the issuer is %s, so directories would share subjects", got)
			}
			f.wantRefused(token(directory, other), "not trusted")
			f.wantRefused(token(directory, nil), "not trusted")
			f.wantRefused(token("{tenantid}", "{tenantid}"), "not trusted")
			f.wantRefused(f.Token(says{Issuer: "https://example.com/" + other + "/v2.0", Extra: members{"tid": other}}), "not trusted")
			if personal := token(personalDirectory, personalDirectory); shared == "organizations" {
				f.wantRefused(personal, "not trusted")
			} else {
				f.wantValid(personal)
			}
		})
	}
}

func TestAKeyOfOneDirectorySignsForNoOther(t *testing.T) {
	f := newFixture(t)
	f.trusted = []Issuer{{URL: f.DirectoryURL("common"), Audience: oidctest.Audience}}
	token := func(directory string) string {
		return f.Token(says{Issuer: f.DirectoryURL(directory), Extra: members{"tid": directory}})
	}
	f.TieKeys(f.DirectoryURL("first"))
	f.wantValid(token("first"))
	f.wantRefused(token("second"), "wrong signature")

	f.verifier = NewVerifier()
	f.TieKeys(f.DirectoryURL("{tenantid}"))
	f.wantValid(token("second"))
}
