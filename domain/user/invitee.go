package user

import "github.com/rollbook/rollbook/domain"

var (
	errOtherInvitee      = domain.Errorf(domain.CodeForbidden, "this invitation is for another email address")
	errUnverifiedInvitee = domain.Errorf(domain.CodeForbidden, "verify your email before you accept this invitation")
)

// CheckInvitee refuses a user who has not proven the address that an invitation was sent to.
func (u User) CheckInvitee(invited Email) error {
	switch {
	case !u.HasEmail(invited):
		return errOtherInvitee
	case !u.EmailVerified:
		return errUnverifiedInvitee
	}
	return nil
}

// VerifyInvitee verifies the email of a user who has signed in, and has shown a link that was mailed to that address.
func (u User) VerifyInvitee(invited Email) ([]domain.Event, error) {
	switch {
	case !u.HasEmail(invited):
		return nil, errOtherInvitee
	case u.EmailVerified:
		return nil, nil
	}
	return []domain.Event{EmailVerified{Unproven: u.Unproven}}, nil
}
