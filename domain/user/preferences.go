package user

import (
	"cmp"
	"errors"
	"strings"

	"golang.org/x/text/language"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

const maxFreePreferencesKiB = 16

// Preferences holds what a user has chosen for all their devices. A zero field has its default.
type Preferences struct {
	CommunicationMethod CommunicationMethod `json:"communicationMethod,omitzero"`
	Language            string              `json:"language,omitzero"`
	Timezone            string              `json:"timezone,omitzero"`
	NotificationsOff    bool                `json:"notificationsOff,omitzero"`
	Theme               string              `json:"theme,omitzero"`
	Channels            Channels            `json:"channels,omitzero"`
	Privacy             Privacy             `json:"privacy,omitzero"`
	// Notifications and Other hold choices that mean something only to the app.
	Notifications freeform.Object `json:"notifications,omitempty"`
	Other         freeform.Object `json:"other,omitempty"`
}

// InEffect returns the preferences with their defaults filled in.
func (p Preferences) InEffect() Preferences {
	p.CommunicationMethod, p.Language = cmp.Or(p.CommunicationMethod, "email"), cmp.Or(p.Language, "en")
	return p
}

// AllowsPush reports whether push notifications may be sent to the user.
func (p Preferences) AllowsPush() bool { return !p.NotificationsOff && p.Channels.Push.Open() }

func (p Preferences) check() error {
	if err := p.Notifications.CheckSize(maxFreePreferencesKiB); err != nil {
		return domain.Invalid("notification_settings", err.Error())
	}
	if err := p.Other.CheckSize(maxFreePreferencesKiB); err != nil {
		return domain.Invalid("preferences", err.Error())
	}
	return nil
}

// CommunicationMethod is one of the values that ParseCommunicationMethod accepts.
type CommunicationMethod string

// ParseCommunicationMethod reads a way of reaching a user, in any case.
func ParseCommunicationMethod(s string) (CommunicationMethod, error) {
	return domain.OneOf[CommunicationMethod](s, "email", "sms", "push")
}

// ParseLanguage accepts an ISO 639-1 code in any case.
func ParseLanguage(s string) (string, error) {
	s = strings.ToLower(strings.TrimSpace(s))
	if _, err := language.ParseBase(s); err != nil || len(s) != 2 {
		return "", errors.New("must be a two-letter ISO 639-1 code, such as en")
	}
	return s, nil
}

// PreferencesPatch changes Preferences. Removing a preference restores its default.
type PreferencesPatch struct {
	CommunicationMethod  domain.Change[CommunicationMethod]
	Language             domain.Change[string]
	Timezone             domain.Change[string]
	NotificationsEnabled domain.Change[bool]
	Theme                domain.Change[string]
	Channels             domain.Change[ChannelsPatch]
	Privacy              domain.Change[PrivacyPatch]
	Notifications        domain.Change[freeform.Object]
	Other                domain.Change[freeform.Object]
}

func (p PreferencesPatch) apply(to Preferences) Preferences {
	return Preferences{
		CommunicationMethod: p.CommunicationMethod.Apply(to.CommunicationMethod),
		Language:            p.Language.Apply(to.Language),
		Timezone:            p.Timezone.Apply(to.Timezone),
		NotificationsOff:    applyInverse(p.NotificationsEnabled, to.NotificationsOff),
		Theme:               p.Theme.Apply(to.Theme),
		Channels:            applyPart(p.Channels, to.Channels),
		Privacy:             applyPart(p.Privacy, to.Privacy),
		Notifications:       mergeObject(p.Notifications, to.Notifications),
		Other:               mergeObject(p.Other, to.Other),
	}
}

// Languages returns the language tags that the user has chosen, the preferred one first. Some may be empty.
func (u User) Languages() []string {
	return append([]string{u.Preferences.Language, u.Profile.Locale}, u.Account.Details.Languages...)
}
