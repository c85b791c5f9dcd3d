package links

import (
	"testing"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/mail"
)

func TestLink(t *testing.T) {
	own := tenant.Site{
		SignUpURL: "https://example.com/join", VerifyURL: "https://example.com/verify?lang=fr#top",
		ResetURL: "https://example.com/reset", AppResetURL: "acme://reset",
	}
	for _, c := range []struct {
		site tenant.Site
		kind mail.Kind
		want string
	}{
		{tenant.Site{}, mail.SignUp, "https://id.example.com/base/link/sign-up?token=a%26b"},
		{tenant.Site{}, mail.VerifyEmail, "https://id.example.com/base/link/verify-email?token=a%26b"},
		{tenant.Site{}, mail.ResetWeb, "https://id.example.com/base/link/reset-password?token=a%26b"},
		{tenant.Site{}, mail.ResetApp, "https://id.example.com/base/link/reset-password?token=a%26b"},
		{own, mail.SignUp, "https://example.com/join?token=a%26b"},
		{own, mail.VerifyEmail, "https://example.com/verify?lang=fr&token=a%26b#top"},
		{own, mail.ResetWeb, "https://example.com/reset?token=a%26b"},
		{own, mail.ResetApp, "acme://reset?token=a%26b"},
		{tenant.Site{ResetURL: own.ResetURL}, mail.ResetApp, "https://example.com/reset?token=a%26b"},
		{tenant.Site{ResetURL: "https://example.com/#/reset"}, mail.ResetWeb, "https://example.com/#/reset?token=a%26b"},
		{tenant.Site{SignUpURL: "https://example.com/?v=2#!/join"}, mail.SignUp, "https://example.com/?v=2#!/join?token=a%26b"},
		{tenant.Site{VerifyURL: "https://example.com/#/v?to=%2F"}, mail.VerifyEmail, "https://example.com/#/v?to=%2F&token=a%26b"},
		{tenant.Site{AppResetURL: "acme://app#/reset"}, mail.ResetApp, "acme://app#/reset?token=a%26b"},
	} {
		if got, err := (Builder{PublicURL: "https://id.example.com/base"}).Link(c.site, c.kind, "a&b"); got != c.want || err != nil {
			t.Errorf("got %s, %v; want %s", got, err, c.want)
		}
	}
}
