package tenant

import (
	"errors"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// Limits holds the rate limits on end users. Nil has the default, and zero is no limit.
type Limits struct {
	SignUpsPerAddress       *int `json:"signUpsPerAddress,omitzero"`
	MailsPerRecipient       *int `json:"mailsPerRecipient,omitzero"`
	CodesPerUser            *int `json:"codesPerUser,omitzero"`
	LoginFailuresPerAccount *int `json:"loginFailuresPerAccount,omitzero"`
	LoginFailuresPerAddress *int `json:"loginFailuresPerAddress,omitzero"`
}

// Rate is so many in a window. Most is zero where there is no limit.
type Rate struct {
	Most   int
	Window time.Duration
}

const loginWindow = 15 * time.Minute

// SignUps limits the sign-ups, and the requests for mail, that come from one network address.
func (l Limits) SignUps() Rate { return Rate{orDefault(l.SignUpsPerAddress, 300), time.Hour} }

// Mails limits the links of one kind that go to one email address.
func (l Limits) Mails() Rate { return Rate{orDefault(l.MailsPerRecipient, 3), time.Hour} }

// Codes limits the verification codes that a user has mailed to themself.
func (l Limits) Codes() Rate { return Rate{orDefault(l.CodesPerUser, 10), time.Hour} }

// AccountFailures limits the wrong passwords for one email address, registered or not.
func (l Limits) AccountFailures() Rate {
	return Rate{orDefault(l.LoginFailuresPerAccount, 10), loginWindow}
}

// AddressFailures limits the wrong passwords from one network address.
func (l Limits) AddressFailures() Rate {
	return Rate{orDefault(l.LoginFailuresPerAddress, 100), loginWindow}
}

// ParseRate accepts a number of requests, or zero for no limit.
func ParseRate(requests int) (int, error) {
	if requests < 0 {
		return 0, errors.New("must not be negative")
	}
	return requests, nil
}

// LimitsPatch changes Limits.
type LimitsPatch struct {
	SignUpsPerAddress, MailsPerRecipient, CodesPerUser domain.Change[int]
	LoginFailuresPerAccount, LoginFailuresPerAddress   domain.Change[int]
}

func (p LimitsPatch) apply(to Limits) Limits {
	return Limits{
		SignUpsPerAddress:       p.SignUpsPerAddress.ApplyOptional(to.SignUpsPerAddress),
		MailsPerRecipient:       p.MailsPerRecipient.ApplyOptional(to.MailsPerRecipient),
		CodesPerUser:            p.CodesPerUser.ApplyOptional(to.CodesPerUser),
		LoginFailuresPerAccount: p.LoginFailuresPerAccount.ApplyOptional(to.LoginFailuresPerAccount),
		LoginFailuresPerAddress: p.LoginFailuresPerAddress.ApplyOptional(to.LoginFailuresPerAddress),
	}
}
