package rest

import (
	"bytes"
	"html/template"
	"io"
	"maps"
	"mime"
	"net/http"
	"reflect"
	"strconv"

	"github.com/rollbook/rollbook/internal/compactjson"
)

// Reply is an answer that has not been sent yet. Its JSON form is what is kept under an idempotency key.
type Reply struct {
	Status int         `json:"status"`
	Header http.Header `json:"header,omitempty"`
	Body   []byte      `json:"body,omitempty"`
	// BodyType is the type that a JSON body was made from.
	BodyType reflect.Type `json:"-"`
	// stream writes a body that may be too large to hold.
	stream func(io.Writer) error
	long   *longReply
	// err is a failure to build the body.
	err error
}

// JSON returns a reply with a value as its body.
func JSON[T any](status int, value T) Reply {
	body, err := compactjson.Marshal(value)
	return Reply{Status: status, Body: body, BodyType: reflect.TypeFor[T](), err: err}
}

// Streamed returns a reply whose body is written as it is sent, within the request's time limit.
func Streamed(write func(io.Writer) error) Reply { return Reply{stream: write} }

// HTML returns a reply with a page as its body.
func HTML[T any](status int, page *template.Template, data T) Reply {
	var body bytes.Buffer
	err := page.Execute(&body, data)
	return Reply{Status: status, Body: body.Bytes(), err: err}.With("Content-Type", "text/html; charset=utf-8")
}

// File returns a 200 with an uploaded file, which a browser saves and never runs.
func File(name, contentType string, content []byte) Reply {
	return Reply{Status: http.StatusOK, Body: content}.
		With("Content-Type", contentType).
		With("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name})).
		With("Content-Security-Policy", "sandbox")
}

// Redirect returns a 303, which a browser follows with a GET.
func Redirect(location string) Reply {
	return Reply{Status: http.StatusSeeOther}.With("Location", location)
}

// With returns the reply with a header set.
func (r Reply) With(name, value string) Reply {
	if r.Header == nil {
		r.Header = http.Header{}
	}
	r.Header.Set(name, value)
	return r
}

// Send writes the reply.
func (r Reply) Send(w http.ResponseWriter) {
	if r.Body != nil || r.stream != nil {
		w.Header().Set("Content-Type", "application/json; charset=utf-8")
	}
	maps.Copy(w.Header(), r.Header)
	if r.stream != nil {
		sendStream(w, r.Status, r.stream)
	} else {
		sendWhole(w, r.Status, r.Body)
	}
}

func sendWhole(w http.ResponseWriter, status int, body []byte) {
	if body != nil {
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	}
	w.WriteHeader(status)
	_, _ = w.Write(body) // It fails only if the client has gone.
}
