package console

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestExplore(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for i, plan := range []string{`"pro"`, `"pro"`, `"free"`} {
		tn.Post("/users", kit.NewUser(fmt.Sprintf("u%d@example.com", i), `"attributes":{"plan":`+plan+`}`)).Want(200)
	}
	tn.Import(`{"email":"late@example.com","createdAt":"2020-03-01T23:30:00Z"}`)
	o, pro := tn.SignInToConsole(tn.Secret), "filter="+url.QueryEscape(`attributes.plan eq "pro"`)

	o.Get("/explore?"+pro).Want(200).Says("2 of 4 (50%)", "+2 since", "u0@example.com")
	o.Get("/explore?groupBy=attributes.plan").Want(200).Says("pro 2 50%", "(no value) 1 25%")
	o.Get("/explore?asOf=2020-01-01&" + pro).Want(200).Says("at the end of 1 Jan 2020 0 of 0")
	o.Get("/explore?asOf=2999-01-01").Want(400).Says("future")
	unknown := o.Get("/explore?filter=" + url.QueryEscape(`email pr and plan eq "pro"`)).Want(400)
	kit.Same(t, "the marked word", []string{"plan"}, unknown.All(`<mark>(.*?)</mark>`))

	file := o.Get("/explore/users.csv?" + pro).Want(200)
	kit.Same(t, "the lines of the CSV", 3, strings.Count(file.HTML, "\n"))
	kit.Mentions(t, file.HTML, "attributes.plan", "u0@example.com", "u1@example.com")

	firstOfMarch := "/explore?filter=" + url.QueryEscape(`createdAt lt "2020-03-02"`)
	inTokyo := o.With("Cookie", o.Header.Get("Cookie")+"; console_timezone=Asia/Tokyo")
	o.Get(firstOfMarch).Want(200).Says("1 of 4", "1 Mar 2020")
	inTokyo.Get(firstOfMarch).Want(200).Says("0 of 4")
	inTokyo.Get("/explore").Want(200).Says("2 Mar 2020")
	inTokyo.Get(firstOfMarch + "&timezone=America/Lima").Want(200).Says("1 of 4")

	_, secret := tn.NewKey("read")
	reader := tn.SignInToConsole(secret)
	reader.Get("/explore?"+pro).Want(200).Says("2 of 4", "needs an audit or a write key")
	reader.Get("/explore?asOf=2020-01-01").Want(403)
	reader.Get("/explore/users.csv?asOf=2020-01-01").Want(403)
}

func TestExploreShowsEveryDigitOfANumber(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Post("/users", kit.NewUser("ada@example.com", `"attributes":{"member":750727362669608961}`)).Want(200)
	page := tn.SignInToConsole(tn.Secret).Get("/explore?filter=" + url.QueryEscape("attributes.member pr"))
	page.Want(200).Says("750727362669608961")
}
