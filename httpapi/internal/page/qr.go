package page

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image/png"

	"github.com/pquerna/otp"
)

// qrPixels is twice the size that the code is shown at.
const qrPixels = 400

// QRImage draws the page's otpauth URI as a data URL.
func (v view) QRImage() (template.URL, error) {
	key, err := otp.NewKeyFromURL(v.QR)
	if err != nil {
		return "", fmt.Errorf("read an otpauth URI: %w", err)
	}
	image, err := key.Image(qrPixels, qrPixels)
	if err != nil {
		return "", fmt.Errorf("draw a QR code: %w", err)
	}
	var file bytes.Buffer
	err = png.Encode(&file, image)
	return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes())), err
}
