package browser

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestExplore(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site := rig.New(t, 1)
	partner := api.New(t, site.Instance(0)).Under("/api/client/default").With("AdminToken", site.Credentials.AdminKey)
	for i, plan := range []string{"pro", "pro", "free", markup} {
		partner.Post("/users", fmt.Sprintf(
			`{"email":"u%d@example.com","passwordHash":%q,"firstName":"Uma","lastName":"Example","attributes":{"plan":%s,"seats":%[1]d}}`,
			i, bcryptHash, api.JSON(plan))).Want(200)
	}
	const zoneName = "Pacific/Kiritimati"
	zone, err := time.LoadLocation(zoneName)
	expect.NoError(t, err)
	b := newTab(t, site.Instance(0).URL())
	b.inZone(zoneName)

	b.visit(home + "/explore")
	b.fill("#key", site.Credentials.AdminKey)
	b.enter()
	b.shows("#total", "4")
	b.shows(".signed-in", "Times are in "+zoneName)

	b.run("a filter is put together from suggestions", func(b tab) {
		b.fill("#filter", "pla")
		b.shows("#suggestions [aria-selected]", "attributes.plan")
		b.press("\te")
		b.shows("#suggestions [aria-selected]", "eq is")
		b.press("\t")
		b.shows("#suggestions", `"pro" 2 users`)
		b.press(kb.ArrowDown + "\t")
		b.enter()
		b.holds(`new URLSearchParams(location.search).toString() === "filter=attributes.plan+eq+%22pro%22"`)
		b.shows(".figure", "2 of 4 (50%)")
		b.holds(`document.querySelectorAll("tbody tr").length === 2`)
	})

	b.run("a group narrows the filter", func(b tab) {
		b.visit(home + "/explore?groupBy=attributes.plan&filter=attributes.seats+ge+1")
		b.shows(".breakdown", markup)
		b.shows(".legend", "free 1")
		b.follow(".breakdown a[href*=free]")
		b.holds(`document.getElementById("filter").value === 'attributes.seats ge 1 and attributes.plan eq "free"'`)
		b.shows("tbody", "u2@example.com")
		b.holds(`!window.ran`)
	})

	b.run("an error shows where", func(b tab) {
		b.fill("#filter", `attributes.plan is "pro"`)
		b.enter()
		b.shows(".fault mark", "is")
		b.holds(`document.activeElement.id === "filter" && document.activeElement.selectionStart === 16`)
	})

	b.run("a day of the chart leads to the past", func(b tab) {
		b.visit(home + "/explore?days=7")
		b.follow("#trend g:first-of-type rect")
		b.shows(".figure", "Users at the end of")
		b.holds(`document.getElementById("total").textContent === "0"`)
		// The date may change while the test runs.
		day := do(b, "reading the date", chromedp.Evaluate[string](`document.getElementById("as-of").value`))
		now := time.Now().In(zone)
		possible := now.AddDate(0, 0, -6).Format(time.DateOnly) + now.Add(-patience).AddDate(0, 0, -6).Format(time.DateOnly)
		if day == "" || !strings.Contains(possible, day) {
			b.t.Errorf("the first of seven days up to %v is %q", now, day)
		}
	})
}

func (b tab) inZone(name string) {
	b.t.Helper()
	do(b, "setting the time zone", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: name})
		return err
	}))
}
