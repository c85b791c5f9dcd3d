package browser

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// patience bounds each step. Only a failing test uses it up.
const patience = 90 * time.Second

// tab is the one page of a browser. Elements are named by CSS selectors.
type tab struct {
	t    *testing.T
	ctx  context.Context
	site string
	// complaints holds the first of the errors and violations that no test has taken.
	complaints chan string
}

// newTab starts a browser that reaches nothing but loopback. The test fails if a script throws, or a page breaks its security policy.
func newTab(t *testing.T, site string) tab {
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(chromium), chromedp.UserDataDir(rig.Dir(t)), chromedp.WindowSize(1280, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"),
	}
	for _, flag := range []string{
		"headless", "disable-gpu", "disable-quic", "no-first-run", "no-proxy-server", "disable-dev-shm-usage",
		"disable-background-networking", "disable-component-update", "disable-sync",
	} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	complaints := make(chan string, 10)
	note := func(complaint string) {
		select {
		case complaints <- complaint:
		default:
		}
	}
	ctx, _ = chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			note(api.JSON(e.ExceptionDetails))
		case *log.EventEntryAdded:
			if e.Entry.Source == log.EntrySourceSecurity {
				note(e.Entry.Text)
			}
		}
	}))
	t.Cleanup(func() {
		_ = chromedp.Cancel(ctx) // If it does not close, stop kills it.
		for len(complaints) > 0 {
			t.Errorf("the browser complains: %s", <-complaints)
		}
	})
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("starting %s: %v", chromium, err)
	}
	return tab{t, ctx, site, complaints}
}

// run runs a subtest in the same tab.
func (b tab) run(name string, test func(tab)) {
	b.t.Run(name, func(t *testing.T) { test(tab{t, b.ctx, b.site, b.complaints}) })
}

func do[T any](b tab, what string, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatalf("%s: %v", what, err)
	}
	return result
}

// leave does something that must load another page, and waits for that.
func (b tab) leave(what string, action chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	do(b, what, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.RunResponse(ctx, action)
		return err
	}))
}

func (b tab) visit(path string) {
	b.t.Helper()
	do(b, "visiting "+path, chromedp.Navigate(b.site+path))
}

func (b tab) click(element string) {
	b.t.Helper()
	do(b, "clicking "+element, chromedp.Click(chromedp.CSS(element)))
}

func (b tab) follow(element string) {
	b.t.Helper()
	b.leave("following "+element, chromedp.Click(chromedp.CSS(element)))
}

// fill types over what an input holds.
func (b tab) fill(input, text string) {
	b.t.Helper()
	b.holds(fmt.Sprintf(`(input => (input.focus(), input.select(), true))(document.querySelector(%s))`, api.JSON(input)))
	b.press(text)
}

func (b tab) press(keys string) { b.t.Helper(); do(b, "pressing "+keys, chromedp.KeyEvent(keys)) }

func (b tab) enter() { b.t.Helper(); b.leave("pressing Enter", chromedp.KeyEvent("\r")) }

// holds waits until a JavaScript expression is true.
func (b tab) holds(expression string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		if do(b, expression, chromedp.Evaluate[bool]("Boolean("+expression+")")) {
			return
		} else if time.Now().After(deadline) {
			text := do(b, "reading the page", chromedp.Evaluate[string]("document.body.innerText"))
			b.t.Fatalf("waited %v until %s, on a page that says:\n%s", patience, expression, strings.Join(strings.Fields(text), " "))
		}
	}
}

// shows waits until an element has some text, with each run of white space as one blank.
func (b tab) shows(element, text string) {
	b.t.Helper()
	b.holds(fmt.Sprintf(`document.querySelector(%s)?.innerText.replace(/\s+/g, " ").includes(%s)`, api.JSON(element), api.JSON(text)))
}
