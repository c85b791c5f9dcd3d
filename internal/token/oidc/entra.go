package oidc

import "strings"

// Microsoft Entra ID has an issuer for each directory, whose id is in the path of iss and in the claim tid.
// An app that serves all directories names them by a template, or by one of two shared endpoints.
const (
	directoryPlaceholder  = "{tenantid}"
	commonEndpoint        = "/common/v2.0"
	organizationsEndpoint = "/organizations/v2.0"
	// personalDirectory holds all personal Microsoft accounts, which the endpoint for organizations leaves out.
	personalDirectory = "9188040d-6c67-4c5b-b112-36a304b66dad"
)

// sharedNames returns the template and the endpoints that cover a directory's issuer. It returns none unless iss and tid agree.
func sharedNames(issuer, directory string) []string {
	before, after, found := strings.Cut(issuer, "/"+directory+"/")
	if !found || directory == "" || strings.Contains(directory, "/") {
		return nil
	}
	names := []string{before + "/" + directoryPlaceholder + "/" + after}
	if after != "v2.0" {
		return names
	}
	names = append(names, before+commonEndpoint)
	if directory != personalDirectory {
		names = append(names, before+organizationsEndpoint)
	}
	return names
}

// templateOf returns the template that a shared endpoint's discovery document gives as its issuer. Any other URL stays as it is.
func templateOf(issuerURL string) string {
	for _, endpoint := range []string{commonEndpoint, organizationsEndpoint} {
		if base, ok := strings.CutSuffix(issuerURL, endpoint); ok {
			return base + "/" + directoryPlaceholder + "/v2.0"
		}
	}
	return issuerURL
}

// isShared reports whether the issuer stands for many directories.
func (i Issuer) isShared() bool { return strings.Contains(templateOf(i.URL), directoryPlaceholder) }

// serves reports whether a key may sign for a token's directory. The shared key set ties some keys to one.
func (k publicKey) serves(c claims) bool {
	return k.issuer == "" || strings.Replace(k.issuer, directoryPlaceholder, string(c.Directory), 1) == c.Issuer
}
