package signin

import (
	"cmp"
	"context"
	"encoding/base32"
	"fmt"
	"strings"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"
	"github.com/pquerna/otp/totp"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// totpSecretBytes is the length that RFC 4226 recommends.
const totpSecretBytes = 20

var totpAlgorithms = map[string]otp.Algorithm{
	"SHA1": otp.AlgorithmSHA1, "SHA256": otp.AlgorithmSHA256, "SHA512": otp.AlgorithmSHA512,
}

// TOTPRequest asks to enrol an authenticator app. All of it may be empty.
type TOTPRequest struct {
	// MFAToken stands for a user who must enrol to sign in. Without it, the user is the caller.
	MFAToken string
	Password user.Password
	Name     string
}

// TOTPEnrolment is what an authenticator app is set up with.
type TOTPEnrolment struct {
	command.Receipt
	FactorID string
	// Secret is in base32, for typing. URI is for a QR code.
	Secret, URI string
}

// StartTOTP makes a secret for an authenticator app, which is a factor once ConfirmTOTP has seen a code of it.
func (s *Service) StartTOTP(ctx context.Context, req command.Request, r TOTPRequest) (TOTPEnrolment, error) {
	e, err := s.beginEnrolment(ctx, req, r.MFAToken, r.Password)
	if err != nil {
		return TOTPEnrolment{}, err
	}
	settings, err := s.directory.Settings(ctx, e.req.Tenant)
	if err != nil {
		return TOTPEnrolment{}, err
	}
	secret := seal.NewKey()
	started := user.TOTPEnrolmentStarted{
		ID: aggregate.NewID(req), Name: r.Name, TOTP: user.NewTOTP(secret[:totpSecretBytes]),
	}
	result, err := s.users.Change(ctx, e.req, command.UserRef{ID: e.user.ID}, userstream.SelfService,
		func(u user.User) ([]domain.Event, error) { return u.StartTOTPEnrolment(started) })
	if err != nil {
		return TOTPEnrolment{}, err
	}
	// A retry shows the secret that its first attempt stored.
	stored := result.State.Factors.Pending
	key, err := totp.Generate(totp.GenerateOpts{
		Issuer:      uriLabel(cmp.Or(settings.Name, e.req.Tenant)),
		AccountName: uriLabel(cmp.Or(string(e.user.Email), string(e.user.Username), e.user.ID)),
		Secret:      stored.TOTP.Secret,
	})
	if err != nil {
		return TOTPEnrolment{}, fmt.Errorf("describe a TOTP secret: %w", err)
	}
	return TOTPEnrolment{Receipt: result.Receipt(), FactorID: stored.ID, Secret: key.Secret(), URI: key.URL()}, nil
}

// uriLabel replaces the colon, which separates the issuer from the account in an otpauth URI.
func uriLabel(text string) string { return strings.ReplaceAll(text, ":", " ") }

// ConfirmTOTP finishes an enrolment with the app's first code. mfaToken is as in TOTPRequest.
func (s *Service) ConfirmTOTP(
	ctx context.Context, req command.Request, mfaToken, factorID, code string,
) (Enrolled, error) {
	e, err := s.enroller(ctx, req, mfaToken)
	if err != nil {
		return Enrolled{}, err
	}
	added, err := e.user.PendingTOTP(factorID, s.clock.Now())
	if err != nil {
		return Enrolled{}, err
	}
	if err := s.checkTOTP(ctx, e, []user.Factor{user.Factor(added)}, normaliseCode(code)); err != nil {
		return Enrolled{}, err
	}
	return s.addFactor(ctx, e, added, session.MethodTOTP)
}

// checkTOTP uses up a code of one of the factors, and all of that factor's earlier codes with it.
func (s *Service) checkTOTP(ctx context.Context, p pending, factors []user.Factor, code string) error {
	return s.throttleGuess(ctx, p, "wrong codes", func() error {
		for _, factor := range factors {
			step, ok := matchTOTP(factor.TOTP, code, s.clock.Now())
			if !ok {
				continue
			}
			fresh, err := s.counters.Advance(ctx, streams.User(p.req.Tenant, p.user.ID).String(), factor.ID, step)
			if err != nil || fresh {
				return err
			}
			break
		}
		return user.ErrBadCode
	})
}

// matchTOTP returns the time step of a code. It allows one step either way, for clocks that differ and slow typing.
func matchTOTP(t user.TOTP, code string, now time.Time) (step int64, ok bool) {
	secret := base32.StdEncoding.EncodeToString(t.Secret)
	options := hotp.ValidateOpts{Digits: otp.Digits(t.Digits), Algorithm: totpAlgorithms[t.Algorithm]}
	present := now.Unix() / int64(t.PeriodSeconds)
	for step = present + 1; step >= present-1; step-- {
		// The only error is for a code of another length, which does not match either.
		if ok, _ = hotp.ValidateCustom(code, uint64(step), secret, options); ok {
			return step, true
		}
	}
	return 0, false
}
