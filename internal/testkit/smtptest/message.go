package smtptest

import (
	"bytes"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/mail"
	"strings"
)

// Message is a received message, decoded. Its lines end in \n.
type Message struct {
	// Sender is the address in the envelope, and From the one in the header.
	Sender              string
	From                mail.Address
	Header              mail.Header
	Subject, Text, HTML string
}

// parse takes only what Rollbook sends: a multipart message with a sender.
func parse(raw []byte) (Message, error) {
	parsed, err := mail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		return Message{}, err
	}
	from, fromErr := mail.ParseAddress(parsed.Header.Get("From"))
	subject, subjectErr := new(mime.WordDecoder).DecodeHeader(parsed.Header.Get("Subject"))
	_, params, typeErr := mime.ParseMediaType(parsed.Header.Get("Content-Type"))
	if err := errors.Join(fromErr, subjectErr, typeErr); err != nil {
		return Message{}, err
	}

	m := Message{From: *from, Header: parsed.Header, Subject: subject}
	parts := multipart.NewReader(parsed.Body, params["boundary"])
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A wrapped EOF means that the message was cut short.
			return m, nil
		}
		if err != nil {
			return Message{}, err
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return Message{}, err
		}
		body := strings.ReplaceAll(string(content), "\r\n", "\n")
		switch kind, _, _ := strings.Cut(part.Header.Get("Content-Type"), ";"); kind {
		case "text/plain":
			m.Text = body
		case "text/html":
			m.HTML = body
		}
	}
}
