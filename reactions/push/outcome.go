package push

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"firebase.google.com/go/v4/errorutils"
	"firebase.google.com/go/v4/messaging"

	"github.com/rollbook/rollbook/domain/device"
)

const (
	// defaultRetryAfter is what FCM asks for after a 429 that names no time.
	defaultRetryAfter = time.Minute
	maxRetryAfter     = time.Hour
)

// outcomeOf describes the result of a send. FCM's own text is for the operator, and stays out of it.
func outcomeOf(err error) device.Outcome {
	reply := errorutils.HTTPResponse(err) //nolint:bodyclose // The SDK has read and closed it.
	switch {
	case err == nil:
		return device.Outcome{}
	case messaging.IsUnregistered(err):
		return device.Outcome{Failure: "The push token is no longer registered", TokenDead: true}
	case errors.Is(err, context.DeadlineExceeded), errorutils.IsDeadlineExceeded(err):
		return device.Outcome{Failure: "The push provider did not confirm in time; the message may still arrive"}
	case reply == nil:
		return device.Outcome{Failure: "The push provider could not be reached"}
	case reply.StatusCode == http.StatusTooManyRequests:
		pause := parseRetryAfter(reply.Header.Get("Retry-After"))
		failure := fmt.Sprintf("The push provider is over its quota; try again in %.0f seconds", pause.Seconds())
		return device.Outcome{Failure: failure, RetryAfter: pause}
	case reply.StatusCode >= http.StatusInternalServerError:
		return device.Outcome{Failure: fmt.Sprintf("The push provider failed with status %d", reply.StatusCode)}
	}
	return device.Outcome{Failure: fmt.Sprintf("The push provider refused the message with status %d", reply.StatusCode)}
}

func parseRetryAfter(retryAfter string) time.Duration {
	pause := defaultRetryAfter
	if seconds, err := strconv.ParseInt(retryAfter, 10, 32); err == nil {
		pause = time.Duration(seconds) * time.Second
	} else if until, err := http.ParseTime(retryAfter); err == nil {
		pause = time.Until(until)
	}
	return min(max(pause, time.Second), maxRetryAfter)
}

// refusesAccessToken tells our own bad credential from the one that FCM holds for Apple.
func refusesAccessToken(err error) bool {
	return errorutils.IsUnauthenticated(err) && !messaging.IsThirdPartyAuthError(err)
}
