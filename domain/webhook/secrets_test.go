package webhook

import (
	"bytes"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func rotation(secret byte, overlapSeconds int) SecretRotated {
	return SecretRotated{ID: "a", SealedSecret: []byte{secret}, OverlapSeconds: overlapSeconds}
}

func TestOldSecretsSignUntilTheOverlapEnds(t *testing.T) {
	for name, c := range map[string]struct {
		events []domain.Event
		second int64
		want   []byte
	}{
		"in the overlap":         {[]domain.Event{rotation(2, 10)}, 11, []byte{2, 1}},
		"at its end":             {[]domain.Event{rotation(2, 10)}, 12, []byte{2}},
		"with none":              {[]domain.Event{rotation(2, 10), rotation(3, 0)}, 3, []byte{3}},
		"after two rotations":    {[]domain.Event{rotation(2, 10), rotation(3, 99)}, 11, []byte{3, 2, 1}},
		"which lengthen no life": {[]domain.Event{rotation(2, 10), rotation(3, 99)}, 12, []byte{3, 2}},
		"once revoked":           {[]domain.Event{rotation(2, 10), OldSecretsRevoked{ID: "a"}}, 3, []byte{2}},
	} {
		endpoint := given(t, append([]domain.Event{created}, c.events...)...).State()["a"]
		if got := bytes.Join(endpoint.SigningSecrets(scenario.Time(c.second)), nil); !bytes.Equal(got, c.want) {
			t.Errorf("%s: the secrets %v sign, want %v", name, got, c.want)
		}
	}
}

func TestOldSecretsAreLimited(t *testing.T) {
	rotate := func(overlapSeconds int) rule {
		return func(all Endpoints) ([]domain.Event, error) {
			return all.RotateSecret(rotation(9, overlapSeconds), scenario.Time(9))
		}
	}
	full := given(t, created, rotation(2, 99), rotation(3, 99), rotation(4, 99), rotation(5, 99))
	full.When(rotate(99)).ThenFails(errTooManySecrets)
	full.When(rotate(0)).Then(rotation(9, 0))
	given(t).When(rotate(0)).ThenFails(ErrNotFound)
}
