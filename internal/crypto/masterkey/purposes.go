package masterkey

// Purpose names a key. Stored data depends on these names, so they never change.
type Purpose struct {
	// label derives the key from the master key. A stored key has one only if an earlier release derived it.
	label string
	// id is empty unless the key is stored.
	id string
}

// These keys follow from the master key, so a rotation replaces them. Every key that authenticates belongs here.
// What one of them protects is void afterwards, unless ops/rotation seals it again.
var (
	AdminKey           = derived("admin key")
	MetricsToken       = derived("metrics token")
	FirstSecret        = derived("first client secret")
	SignClientTokens   = derived("sign client tokens")
	SignCustomTokens   = derived("sign custom tokens")
	SignAppGrants      = derived("sign app grants")
	SignDeviceTokens   = derived("hash claims")
	SealMFATokens      = derived("seal mfa tokens")
	SealConsoleCookies = derived("seal console cookies")
	SealDemoCookies    = derived("seal demo cookies")
	SealHostedPages    = derived("seal the state of hosted pages")
	KeepOneTimeSecrets = derived("keep one-time secrets")
	SealReplies        = derived("keep replies")
	WrapSigningKeys    = derived("wrap signing keys")
	WrapDeviceCAKeys   = derived("wrap device CA keys")
	WrapDataKeys       = derived("wrap data keys")

	wrapStoredKeys = derived("wrap stored keys")
	fingerprint    = derived("fingerprint")
)

// These keys are stored, and outlive a rotation. Whoever had an old master key may know them, so none of them may
// be enough to make a credential.
var (
	HashClaims         = stored("claims", "hash claims")
	HashAdminKeys      = stored("admin keys", "hash admin keys")
	HashPasskeys       = stored("passkeys", "keep one-time secrets")
	KeepInvitees       = stored("invitees", "keep one-time secrets")
	KeepReplies        = stored("replies", "keep replies")
	SealAccessLog      = stored("access log", "")
	SealOutbox         = stored("outbox", "seal outbox")
	SealProviders      = stored("providers", "seal provider credentials")
	SealWebhookSecrets = stored("webhook secrets", "seal webhook secrets")
	SignCheckpoints    = stored("checkpoints", "sign audit checkpoints")
)

// storedPurposes lists all that stored has made.
var storedPurposes []Purpose

func derived(label string) Purpose { return Purpose{label: label} }

func stored(id, label string) Purpose {
	purpose := Purpose{label: label, id: id}
	storedPurposes = append(storedPurposes, purpose)
	return purpose
}
