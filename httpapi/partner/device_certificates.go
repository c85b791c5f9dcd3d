package partner

import (
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) certificateRoutes() []rest.Route {
	const one = client + "/device-certificates/{certificateId}"
	write := a.require(domain.WriteUsers)
	return []rest.Route{
		{
			ID: "checkDeviceCertificate", Method: http.MethodGet, Path: one,
			Summary:     "Find out whether a device's certificate is valid",
			Description: "Its id is its SHA-256 fingerprint, in hex. One that is unknown or revoked gets 404.",
			Auth:        a.require(domain.ReadUsers),
			Records:     rest.RecordsNothing,
			Handler:     rest.HandleWith(certificateInPath, a.checkCertificate),
			Returns:     "Whose it is.",
		},
		{
			ID: "revokeDeviceCertificate", Method: http.MethodDelete, Path: one,
			Summary: "Revoke a device's certificate",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(certificateInPath, a.revokeCertificate),
			Returns: "It is revoked, on every instance.",
			NoBody:  true,
		},
		{
			ID: "rotateDeviceCA", Method: http.MethodPost, Path: client + "/device-ca/rotate",
			Summary: "Replace the authority that signs for the client's devices, and revoke all their certificates",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.rotateDeviceCA),
			Returns: "The new authority's certificate.",
			NoBody:  true,
		},
	}
}

// certificateInPath also takes a fingerprint as OpenSSL prints it.
var certificateInPath = rest.PathVar("certificateId", func(text string) (string, error) {
	digest, err := hex.DecodeString(strings.ReplaceAll(text, ":", ""))
	if err != nil || len(digest) != sha256.Size {
		return "", domain.Errorf(domain.CodeNotFound, "a certificate's id is its SHA-256 fingerprint, in hex")
	}
	return hex.EncodeToString(digest), nil
})

type certificateHolder struct {
	UserID   string `json:"userId"`
	DeviceID string `json:"deviceId" format:"uuid"`
}

func (a API) checkCertificate(r *rest.Request, id string) (*rest.Response[certificateHolder], error) {
	valid, err := a.Queries.Sessions.ValidCertificate(r.Context(), r.Caller, r.Tenant, id)
	return rest.Respond(certificateHolder{valid.UserID, valid.DeviceID}), err
}

func (a API) revokeCertificate(r *rest.Request, id string) (*rest.Response[rest.Success], error) {
	return rest.Done(a.Commands.Devices.RevokeCertificate(r.Context(), r.Command(), id))
}

type newAuthority struct {
	Certificate string `json:"certificate" doc:"In PEM."`
}

func (a API) rotateDeviceCA(r *rest.Request) (*rest.Response[newAuthority], error) {
	certificate, receipt, err := a.Commands.Devices.RotateCA(r.Context(), r.Command())
	return rest.Respond(newAuthority{certificate}).WithPosition(receipt), err
}
