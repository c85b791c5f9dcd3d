package admin

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

type message struct {
	To      user.Email `json:"to"`
	Subject string     `json:"subject"`
	Text    string     `json:"text"`
	HTML    string     `json:"html"`
	Time    views.Time `json:"time"`
}

type mailbox struct {
	Messages []message `json:"messages"`
}

func (a API) listMail(r *rest.Request, to user.Email) (*rest.Response[mailbox], error) {
	if err := r.Caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return nil, err
	}
	found, err := a.Post.Mailbox(r.Context(), to)
	messages := make([]message, len(found))
	for i, m := range found {
		messages[i] = message{To: m.To, Subject: m.Subject, Text: m.Text, HTML: m.HTML, Time: views.Time{Time: m.Time}}
	}
	return rest.Respond(mailbox{messages}), err
}

func readRecipient(q *input.Query) user.Email {
	return input.Param(q, "to", "", parseRecipient, schema.Doc("Only messages to this address, in any case."))
}

func parseRecipient(text string) (user.Email, error) {
	return user.ParseEmail(string(input.EmailInQuery(text)))
}

func init() { schema.Define[message]("MailMessage") }
