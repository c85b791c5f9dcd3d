package mail

import (
	_ "embed"
	"errors"
	"fmt"
	htmltemplate "html/template"
	"net/url"
	"slices"
	"strings"
	texttemplate "text/template"
	"time"
)

// wording is what sets one kind of email apart. In Subject and Lead, %s is the service's name.
type wording struct {
	Subject, Lead, Action, Otherwise string
}

var wordings = map[Kind]wording{
	SignUp: {
		Subject:   "Finish signing up for %s",
		Lead:      "Open this link to finish signing up for %s.",
		Action:    "Finish signing up",
		Otherwise: "If you did not ask to sign up, you can ignore this message.",
	},
	VerifyEmail: {
		Subject:   "Confirm your email address for %s",
		Lead:      "Open this link to confirm that this is your address at %s.",
		Action:    "Confirm my address",
		Otherwise: "If you did not expect this message, you can ignore it.",
	},
	ResetWeb: {
		Subject:   "Reset your %s password",
		Lead:      "Open this link in your browser to choose a new password for %s.",
		Action:    "Choose a new password",
		Otherwise: "If you did not ask for this, ignore this message, and your password stays as it is.",
	},
	ResetApp: {
		Subject:   "Reset your password for the %s app",
		Lead:      "Open this link on the device that has the %s app, choose a new password, and then sign in to the app with it.",
		Action:    "Reset my app password",
		Otherwise: "If you did not ask for this, ignore this message, and your password stays as it is.",
	},
	SetPassword: {
		Subject:   "Set your password for %s",
		Lead:      "An account has been made for you at %s. Open this link to choose its password.",
		Action:    "Choose a password",
		Otherwise: "If you did not expect this message, you can ignore it.",
	},
	JoinOrganisation: {
		Subject:   "You are invited to an organisation at %s",
		Lead:      "Open this link to join an organisation at %s.",
		Action:    "See the invitation",
		Otherwise: "If you do not want to join, you can ignore this message.",
	},
	Code: {
		Subject:   "Your %s verification code",
		Lead:      "Enter this code where %s asks for it.",
		Otherwise: "Do not share it. If you did not ask for a code, you can ignore this message.",
	},
}

func (w wording) naming(service string) wording {
	w.Subject, w.Lead = fmt.Sprintf(w.Subject, service), fmt.Sprintf(w.Lead, service)
	return w
}

var (
	//go:embed email.txt
	textSource string
	//go:embed email.html
	htmlSource string

	textLayout = texttemplate.Must(texttemplate.New("text").Parse(textSource))
	htmlLayout = htmltemplate.Must(htmltemplate.New("html").Parse(htmlSource))
)

// page fills the layouts.
type page struct {
	wording
	Service, Link, NotMeLink, Code, Lifetime string
}

// Href lets an app's own scheme through, which html/template would refuse. The link has passed safeLink.
func (p page) Href() htmltemplate.URL { return htmltemplate.URL(p.Link) }

func (p page) render() (string, string, error) {
	var text, html strings.Builder
	err := errors.Join(textLayout.Execute(&text, p), htmlLayout.Execute(&html, p))
	return text.String(), html.String(), err
}

func safeLink(link string) bool {
	u, err := url.Parse(link)
	return err == nil && u.IsAbs() && !slices.Contains([]string{"javascript", "vbscript", "data", "file"}, u.Scheme)
}

// formatDuration rounds down, so that it never promises more time than there is.
func formatDuration(d time.Duration) string {
	const day = 24 * time.Hour
	n, unit := d/time.Second, "second"
	switch {
	case d >= 2*day:
		n, unit = d/day, "day"
	case d >= 2*time.Hour || d == time.Hour:
		n, unit = d/time.Hour, "hour"
	case d >= time.Minute:
		n, unit = d/time.Minute, "minute"
	}
	if n != 1 {
		unit += "s"
	}
	return fmt.Sprintf("%d %s", n, unit)
}
