// Package oidc is the OpenID Connect provider: an issuer for each tenant.
package oidc

import _ "github.com/zitadel/oidc/v3/pkg/op" // the protocol
