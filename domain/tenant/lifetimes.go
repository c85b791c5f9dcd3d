package tenant

import (
	"cmp"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const day = 24 * time.Hour

// Lifetimes holds how long users' credentials last.
type Lifetimes struct {
	AccessTokenSeconds int `json:"accessTokenSeconds,omitzero"`
	CookieSeconds      int `json:"cookieSeconds,omitzero"`
	SessionSeconds     int `json:"sessionSeconds,omitzero"`
}

// AccessToken is how long an access token lasts.
func (l Lifetimes) AccessToken() time.Duration { return seconds(l.AccessTokenSeconds, time.Hour) }

// Cookie is how long a browser's session lasts from its start.
func (l Lifetimes) Cookie() time.Duration { return seconds(l.CookieSeconds, 5*day) }

// Session is how long any other session lasts from when it was last extended.
func (l Lifetimes) Session() time.Duration { return seconds(l.SessionSeconds, 30*day) }

// ParseAccessTokenLifetime accepts from a second to a day.
func ParseAccessTokenLifetime(seconds int) (int, error) { return parseSeconds(seconds, 1) }

// ParseSessionLifetime accepts from a second to the 400 days for which browsers keep a cookie.
func ParseSessionLifetime(seconds int) (int, error) { return parseSeconds(seconds, 400) }

// LifetimesPatch changes Lifetimes.
type LifetimesPatch struct {
	AccessTokenSeconds, CookieSeconds, SessionSeconds domain.Change[int]
}

func (p LifetimesPatch) apply(to Lifetimes) Lifetimes {
	return Lifetimes{
		AccessTokenSeconds: p.AccessTokenSeconds.Apply(to.AccessTokenSeconds),
		CookieSeconds:      p.CookieSeconds.Apply(to.CookieSeconds),
		SessionSeconds:     p.SessionSeconds.Apply(to.SessionSeconds),
	}
}

func seconds(setting int, fallback time.Duration) time.Duration {
	return cmp.Or(time.Duration(setting)*time.Second, fallback)
}

func parseSeconds(n, mostDays int) (int, error) {
	most := mostDays * int(day/time.Second)
	switch {
	case n >= 1 && n <= most:
		return n, nil
	case mostDays == 1:
		return 0, fmt.Errorf("must be from 1 to %d (a day)", most)
	}
	return 0, fmt.Errorf("must be from 1 to %d (%d days)", most, mostDays)
}
