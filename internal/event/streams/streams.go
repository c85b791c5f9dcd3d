// Package streams names the log's streams. A name holds the tenant and an id, never personal data.
package streams

import (
	"fmt"
	"strings"
)

// Kind is the sort of aggregate that a stream holds.
type Kind string

// The kinds of stream.
const (
	KindTenant  Kind = "tenant"
	KindUser    Kind = "user"
	KindSession Kind = "session"
	KindAccount Kind = "account"
	KindVisit   Kind = "visit"

	KindGroup    Kind = "group"
	KindDevice   Kind = "device"
	KindDeviceCA Kind = "device_ca"
	KindWebhooks Kind = "webhooks"
	KindApps     Kind = "apps"
)

// HasKey reports whether each stream of the kind has a data key. The others are sealed with their user's.
func (k Kind) HasKey() bool { return k != KindSession && k != KindVisit && k != KindDevice }

// Name identifies a stream.
type Name struct {
	Kind   Kind
	Tenant string
	ID     string // empty for a stream of which a tenant has one
}

// Tenant names a tenant's own stream.
func Tenant(tenant string) Name { return Name{Kind: KindTenant, Tenant: tenant} }

// User names a user's stream.
func User(tenant, id string) Name { return Name{Kind: KindUser, Tenant: tenant, ID: id} }

// Session names the stream of one sign-in.
func Session(tenant, id string) Name { return Name{Kind: KindSession, Tenant: tenant, ID: id} }

// Account names a shared account's stream. A user's own account lies in their stream.
func Account(tenant, id string) Name { return Name{Kind: KindAccount, Tenant: tenant, ID: id} }

// Visit names the stream of one call to /auth/sync.
func Visit(tenant, id string) Name { return Name{Kind: KindVisit, Tenant: tenant, ID: id} }

// Group names the stream of a team or a training group.
func Group(tenant, id string) Name { return Name{Kind: KindGroup, Tenant: tenant, ID: id} }

// Device names the stream of one registration of a device.
func Device(tenant, id string) Name { return Name{Kind: KindDevice, Tenant: tenant, ID: id} }

// DeviceCA names the stream of a tenant's certificate authority.
func DeviceCA(tenant string) Name { return Name{Kind: KindDeviceCA, Tenant: tenant} }

// Webhooks names the stream of a tenant's endpoints.
func Webhooks(tenant string) Name { return Name{Kind: KindWebhooks, Tenant: tenant} }

// Apps names the stream of a tenant's apps.
func Apps(tenant string) Name { return Name{Kind: KindApps, Tenant: tenant} }

// TenantWide returns the streams of which a tenant has one.
func TenantWide(tenant string) []Name {
	return []Name{Tenant(tenant), DeviceCA(tenant), Webhooks(tenant), Apps(tenant)}
}

// Prefix starts the stored names of a tenant's streams of a kind, if they have ids.
func Prefix(kind Kind, tenant string) string { return string(kind) + "/" + tenant + "/" }

// String returns the stored name. A tenant's id never holds a slash.
func (n Name) String() string {
	if n.ID == "" {
		return string(n.Kind) + "/" + n.Tenant
	}
	return string(n.Kind) + "/" + n.Tenant + "/" + n.ID
}

// Parse reads a stored name.
func Parse(name string) (Name, error) {
	kind, rest, _ := strings.Cut(name, "/")
	tenant, id, _ := strings.Cut(rest, "/")
	if tenant == "" {
		return Name{}, fmt.Errorf("%q is not the name of a Rollbook stream", name)
	}
	return Name{Kind: Kind(kind), Tenant: tenant, ID: id}, nil
}
