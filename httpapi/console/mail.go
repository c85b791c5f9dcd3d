package console

import (
	"regexp"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

type mailPage struct {
	To, Problem string
	Letters     []letter
}

// letter shows a message's plain text. Its HTML is never put in a page.
type letter struct {
	To      user.Email
	Subject string
	Time    time.Time
	// Paragraphs have an Href where they are nothing but a link.
	Paragraphs []link
}

var webLink = regexp.MustCompile(`^https?://\S+$`)

func (a API) listMail(r *rest.Request) (rest.Reply, error) {
	v := mailPage{To: r.URL.Query().Get("to")}
	to, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) user.Email {
		return input.Param(q, "to", "", user.ParseEmail)
	})
	if e, status := callersFault(err); e != nil {
		v.Problem = "Enter a whole email address."
		return withStatus(render(r, "mail", top("Mailbox"), v), status), nil //nolint:nilerr // The page shows it.
	}
	found, err := a.Post.Mailbox(r.Context(), to)
	for _, m := range found {
		next := letter{To: m.To, Subject: m.Subject, Time: m.Time}
		for line := range strings.Lines(m.Text) {
			if line = strings.TrimSpace(line); line != "" {
				next.Paragraphs = append(next.Paragraphs, link{Label: line, Href: webLink.FindString(line)})
			}
		}
		v.Letters = append(v.Letters, next)
	}
	return render(r, "mail", top("Mailbox"), v), err
}
