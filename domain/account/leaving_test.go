package account_test

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// fault says what is wrong with a world. One that is settled must also show no trace of a deletion.
func (w world) fault(settled bool) string {
	for n, o := range w.orgs {
		owned := false
		for _, g := range o.Grants {
			grantee := w.users[g.Grantee.ID[0]-'0']
			owned = owned || g.Role == domain.RoleOwner && grantee.Exists()
			if settled && (!grantee.Exists() || g.Leaving != 0 || grantee.Account.Leaving.InProgress) {
				return fmt.Sprintf("organisation %d keeps the grant %+v", n, g)
			}
		}
		if o.Opened && !owned {
			return fmt.Sprintf("organisation %d has no living owner", n)
		}
	}
	return ""
}

// fingerprint tells apart the states that have different futures.
func fingerprint(w world, workers []worker) string {
	b := make([]byte, 0, 128)
	add := func(noted []account.Ref, l account.Leaving, more ...byte) {
		for _, ref := range noted {
			b = append(b, ref.ID...)
		}
		b = strconv.AppendBool(strconv.AppendBool(append(b, byte(l.Attempt)), l.Erase), l.InProgress)
		b = append(b, more...)
	}
	for _, u := range w.users {
		add(u.Account.Noted, u.Account.Leaving, byte(u.Status))
	}
	for _, o := range w.orgs {
		b = append(b, '|', byte(o.Departures))
		for _, g := range o.Grants {
			b = append(b, g.Grantee.ID[0], g.Role[0], byte(g.Leaving))
		}
	}
	for _, k := range workers {
		if b = append(b, '|', byte(k.next)); k.next != done {
			add(k.noted, k.theirs, byte(k.departures), byte(k.at))
			b = strconv.AppendBool(b, k.gone)
		}
	}
	return string(b)
}

// explore takes the workers' steps in every order. A worker that crashes is one that takes no more,
// so each state on the way is also checked as the recovery from a crash would leave it.
func explore(t *testing.T, w world, workers []worker, seen map[string]bool, trail []string) {
	key := fingerprint(w, workers)
	if seen[key] {
		return
	}
	seen[key] = true
	finished := !slices.ContainsFunc(workers, func(k worker) bool { return k.next != done })
	recovered := w.after(worker{next: resume, user: 0}, worker{next: resume, user: 1})
	if fault := w.fault(finished); fault != "" {
		t.Fatalf("%s after the steps %q", fault, trail)
	}
	if fault := recovered.fault(true); fault != "" {
		t.Fatalf("%s after the steps %q, a crash and recovery", fault, trail)
	}
	for i, k := range workers {
		if k.next != done {
			next, rest := w, slices.Clone(workers)
			rest[i] = k.advance(&next)
			explore(t, next, rest, seen, append(trail, id(i)+":"+id(int(k.next))))
		}
	}
}

func TestEveryInterleavingKeepsAnOwnerAndNoGrantToTheDeleted(t *testing.T) {
	give := func(user, org int, role domain.Role) worker {
		return worker{next: count, user: user, org: org, role: role}
	}
	opens := func(user, org int) worker { return worker{next: note, user: user, org: org} }
	var empty world
	for i := range empty.users {
		_ = run(&empty.users[i])(user.User{}.Create(user.Created{}))
	}
	worlds := map[string]world{
		"two owners of two organisations": empty.after(opens(0, 0), opens(1, 1), give(1, 0, domain.RoleOwner),
			give(0, 1, domain.RoleOwner)),
		"an owner and a member": empty.after(opens(0, 0), opens(0, 1), give(1, 1, domain.RoleOwner),
			give(1, 0, domain.RoleMember)),
		"an owner and a stranger": empty.after(opens(0, 0), opens(0, 1)),
	}
	requests := []worker{
		{next: tryDelete, user: 0}, {next: tryDelete, user: 1}, {next: tryDelete, user: 1, erase: true}, {next: resume, user: 1},
		give(1, 0, domain.RoleOwner), give(0, 0,
			domain.RoleMember), {next: revoke, user: 0}, {next: revoke, user: 1}, opens(1, 2),
	}
	for name, w := range worlds {
		t.Run(name, func(t *testing.T) {
			// User 1 is being deleted, beside any two requests.
			states := 0
			for i, second := range requests {
				for _, third := range requests[i:] {
					seen := map[string]bool{}
					t.Run("", func(t *testing.T) { explore(t, w, []worker{requests[1], second, third}, seen, nil) })
					states += len(seen)
				}
			}
			t.Logf("%d states", states)
		})
	}
}
