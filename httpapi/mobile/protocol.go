package mobile

import (
	"mime"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

var errNotJSON = domain.Errorf(domain.CodeWrongMedia, "Content-Type must be application/json, and Accept must allow it")

type errorReply struct {
	Message string `json:"message" minLength:"1"`
	rest.CodedChallenge
}

// Envelope gives {message}, and the kind of error in the Status header.
func Envelope(status int, e *domain.Error) rest.Reply {
	kind := strings.ReplaceAll(http.StatusText(status), " ", "")
	switch {
	case e == rest.ErrNoRoute:
		kind = "UnknownEndpoint"
	case e.Code == domain.CodeInvalid:
		kind = "InvalidSchema"
	case e.Code == domain.CodeUnauthenticated:
		kind = "Unauthorized"
	}
	return rest.JSON(status, errorReply{e.Message, rest.NewCodedChallenge(e)}).With("Status", kind)
}

// credentialEnvelope answers a bad credential in the body with 400, as clients of this surface expect.
func credentialEnvelope(status int, e *domain.Error) rest.Reply {
	if status == http.StatusUnauthorized {
		status = http.StatusBadRequest
	}
	return Envelope(status, e)
}

// inJSON refuses a body that is not declared as JSON, and a client that would not take JSON back.
func inJSON(auth rest.Auth) rest.Auth {
	return auth.Before(checkMediaTypes, http.StatusUnsupportedMediaType)
}

func checkMediaTypes(r *rest.Request) error {
	sent, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	sendsJSON := r.ContentLength == 0 || sent == "application/json"
	if !sendsJSON || !acceptsJSON(strings.Join(r.Header.Values("Accept"), ",")) {
		return errNotJSON
	}
	return nil
}

// acceptsJSON goes by the most specific range that covers JSON.
func acceptsJSON(accept string) bool {
	wanted := map[string]bool{}
	for each := range strings.SplitSeq(accept, ",") {
		if media, params, err := mime.ParseMediaType(each); err == nil {
			quality, err := strconv.ParseFloat(params["q"], 64)
			wanted[media] = err != nil || quality > 0
		}
	}
	for _, media := range []string{"application/json", "application/*", "*/*"} {
		if ok, listed := wanted[media]; listed {
			return ok
		}
	}
	return len(wanted) == 0
}

// datetime is written in whole seconds.
type datetime time.Time

func (t datetime) MarshalText() ([]byte, error) {
	return time.Time(t).UTC().AppendFormat(nil, time.RFC3339), nil
}

func init() {
	schema.Define[errorReply]("MobileError")
	schema.Define[datetime]("Datetime", schema.Datetime)
}
