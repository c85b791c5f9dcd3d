package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"time"
)

// passwordHash is bcrypt's hash of "benchmark", at cost 10.
const passwordHash = "$2a$10$jzDpQQXkvrYy71GSQmhyEedNzWi7PrE4gatYC61ZpXeM5Z3zsKdzy"

func patchAttribute(r *dataset) operation {
	return func(w *worker) error {
		// Each worker has users of its own, so no other patch comes between a write and its check.
		i := w.random.IntN(len(r.members)/connections)*connections + w.index
		visit, err := w.patchVisit(r.members[i])
		if err != nil || !w.sampled {
			return err
		}

		body, err := w.get("/" + r.members[i].uid)
		if err != nil {
			return err
		}
		got, err := checkUsers(body, r.members[i:i+1])
		if err == nil && got[0].Attributes.LastVisit != visit {
			err = fmt.Errorf("lastVisit of %s is %d after it was patched to %d", got[0].UID, got[0].Attributes.LastVisit, visit)
		}
		return err
	}
}

// patchVisit sets a value that is always new: a patch that changes nothing would write nothing.
func (c *conn) patchVisit(m member) (visit int64, err error) {
	visit = time.Now().UnixMicro()
	body, err := c.do(http.MethodPatch, c.users+"/"+m.uid, fmt.Appendf(nil, `{"attributes":{"lastVisit":%d}}`, visit))
	if err == nil && !bytes.Contains(body, []byte(`"success":true`)) {
		err = fmt.Errorf("a patch answered %.300s", body)
	}
	return visit, err
}

func (c *conn) create(p person, hash string) ([]byte, error) {
	body, err := json.Marshal(struct {
		Email        string     `json:"email"`
		PasswordHash string     `json:"passwordHash"`
		FirstName    string     `json:"firstName"`
		LastName     string     `json:"lastName"`
		Attributes   attributes `json:"attributes"`
	}{p.email, hash, p.firstName, p.lastName, p.attributes})
	if err != nil {
		return nil, err
	}
	return c.do(http.MethodPost, c.users, body)
}

func createUser(r *dataset) operation {
	return func(w *worker) error {
		p := newPerson(int(r.lastNumber.Add(1)))
		body, err := w.create(p, passwordHash)
		if err != nil {
			return err
		}
		uid, _, found := nextUID(body)
		if !found || !bytes.Contains(body, []byte(p.email)) {
			return fmt.Errorf("creating %s answered %.300s", p.email, body)
		}
		if !w.sampled {
			return nil
		}

		want := []member{{p, string(uid)}}
		if _, err := checkUsers(body, want); err != nil {
			return err
		}
		return w.expect(emailQuery(p.email), want)
	}
}
