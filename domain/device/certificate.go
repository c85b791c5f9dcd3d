package device

import "github.com/rollbook/rollbook/domain"

// ErrNoCertificate does not tell a forged certificate from one that no longer counts.
var ErrNoCertificate = domain.Errorf(domain.CodeNotFound, "no device has a valid certificate with this id")

// Certificate is that of a device's last registration.
type Certificate struct {
	UserID, DeviceID, RegistrationID, SessionID string
	// Revoked is also set once the authority that signed it has been replaced.
	Revoked bool
}

// CertificateRevoked says that the registration's certificate no longer counts.
type CertificateRevoked struct{}

func (CertificateRevoked) EventName() string { return "device.certificate_revoked" }

// RevokeCertificate is for a private key that has leaked.
func (r Registration) RevokeCertificate() ([]domain.Event, error) {
	switch {
	case !r.Exists:
		return nil, ErrNoCertificate
	case r.Revoked:
		return nil, nil
	}
	return []domain.Event{CertificateRevoked{}}, nil
}
