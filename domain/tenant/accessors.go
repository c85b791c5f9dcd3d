package tenant

import "time"

// TokenLifetime is how long a client token lasts.
func (s Settings) TokenLifetime() time.Duration { return TokenLifetime.In(s) }

// AllowsSignUp reports whether people may register themselves.
func (s Settings) AllowsSignUp(tenantID string) bool { return SelfSignUp.In(s, tenantID) }

// AccessToken is how long an access token lasts.
func (l Lifetimes) AccessToken() time.Duration { return AccessTokenLifetime.In(Settings{Lifetimes: l}) }

// Cookie is how long a browser's session lasts from its start.
func (l Lifetimes) Cookie() time.Duration { return CookieLifetime.In(Settings{Lifetimes: l}) }

// Session is how long any other session lasts from when it was last extended.
func (l Lifetimes) Session() time.Duration { return SessionLifetime.In(Settings{Lifetimes: l}) }

// SignUps limits the sign-ups, and the requests for mail, that come from one network address.
func (l Limits) SignUps() Rate { return SignUpsPerAddress.In(Settings{Limits: l}) }

// Mails limits the links of one kind that go to one email address.
func (l Limits) Mails() Rate { return MailsPerRecipient.In(Settings{Limits: l}) }

// Codes limits the verification codes that a user has mailed to themself.
func (l Limits) Codes() Rate { return CodesPerUser.In(Settings{Limits: l}) }

// AccountFailures limits the wrong passwords for one email address, registered or not.
func (l Limits) AccountFailures() Rate { return LoginFailuresPerAccount.In(Settings{Limits: l}) }

// AddressFailures limits the wrong passwords from one network address.
func (l Limits) AddressFailures() Rate { return LoginFailuresPerAddress.In(Settings{Limits: l}) }
