package idempotency

import "testing"

func TestTheZeroOperationGivesNoSecret(t *testing.T) {
	defer func() { _ = recover() }()
	t.Errorf("got the secret %s", Operation{}.Secret())
}
