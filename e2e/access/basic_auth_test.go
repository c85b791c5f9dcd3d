package access

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAProxysBasicAuthHidesNoCredential(t *testing.T) {
	const basic = "Basic c3RhZ2luZzpvcGVu"
	tn := kit.NewTenant(t, rig.Shared(t))
	ada := tn.NewPerson()
	browser := ada.Browser().With("Authorization", basic)
	key := ada.Post("/account/keys", "").Want(201).Text("key")

	browser.Get("/api/profile").Want(200)
	browser.Get("/account").Want(200)
	tn.Visitor().With("Authorization", basic).With("X-Api-Key", key).Get("/account").Want(200)
	tn.With("Authorization", basic).Get("/users").Want(200)
	tn.SignInToConsole(tn.Secret).With("Authorization", basic).Get("/users").Want(200)

	tn.Visitor().With("Authorization", basic).Get("/api/profile").Want(401)
	browser.With("Authorization", "Bearer wrong").Get("/api/profile").Want(401)
	browser.With("Origin", "https://elsewhere.example").Get("/api/profile").Want(403)
}
