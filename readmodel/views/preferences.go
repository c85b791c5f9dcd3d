package views

import "github.com/rollbook/rollbook/domain/user"

// Preferences is the document of the preferences that a user's devices share.
type Preferences struct {
	CommunicationMethod  user.CommunicationMethod `json:"communicationMethod"`
	Language             string                   `json:"language"`
	Timezone             string                   `json:"timezone,omitzero"`
	NotificationsEnabled bool                     `json:"notificationsEnabled"`
	Theme                string                   `json:"theme,omitzero"`
}

// NewPreferences returns the document of the preferences that are in effect.
func NewPreferences(p user.Preferences) Preferences {
	p = p.InEffect()
	return Preferences{
		CommunicationMethod: p.CommunicationMethod, Language: p.Language, Timezone: p.Timezone,
		NotificationsEnabled: !p.NotificationsOff, Theme: p.Theme,
	}
}
