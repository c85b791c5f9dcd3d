package user

// UsernameChanged gives the user a username.
type UsernameChanged struct {
	To Username `json:"to"`
}

// AboutChanged replaces what the user tells of themself.
type AboutChanged struct {
	To About `json:"to"`
}

// PreferencesUpdated replaces the user's preferences.
type PreferencesUpdated struct {
	To Preferences `json:"to"`
}

// OnboardingChanged says whether the user has been through onboarding.
type OnboardingChanged struct {
	Completed bool `json:"completed"`
}

// DocumentAdded notes a file as the user's.
type DocumentAdded struct {
	Upload Upload `json:"upload"`
}

// DocumentRemoved orders a file destroyed.
type DocumentRemoved struct {
	ID string `json:"id"`
}

func (UsernameChanged) EventName() string    { return "user.username_changed" }
func (AboutChanged) EventName() string       { return "user.about_changed" }
func (PreferencesUpdated) EventName() string { return "user.preferences_updated" }
func (OnboardingChanged) EventName() string  { return "user.onboarding_changed" }
func (DocumentAdded) EventName() string      { return "user.document_added" }
func (DocumentRemoved) EventName() string    { return "user.document_removed" }
