package accounts

import (
	"context"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/domain/account"
)

// concurrentSteps is how many accounts one deletion or eviction works on at once. Their appends share commits.
const concurrentSteps = 64

// forEachAccount runs a step on each account, and returns the first failure. It starts no step after that,
// but lets those under way finish, so that none lands after the caller has moved on.
func forEachAccount(ctx context.Context, refs []account.Ref, step func(account.Ref) error) error {
	steps, stopped := errgroup.WithContext(ctx)
	steps.SetLimit(concurrentSteps)
	for _, ref := range refs {
		steps.Go(func() error {
			if err := stopped.Err(); err != nil {
				return err
			}
			return step(ref)
		})
	}
	return steps.Wait()
}
