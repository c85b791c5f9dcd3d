package console

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/audit"
)

// keepAlive is how often a long verification shows proxies that it goes on.
const keepAlive = 10 * time.Second

type auditPage struct {
	Checkpoint audit.Checkpoint
	// Saved is the earlier checkpoint, as it was pasted.
	Saved, Problem string
	// Verify, unless nil, is called by the template where the result belongs, so that all above it shows meanwhile.
	Verify func() verdict
}

type verdict struct {
	Verified audit.Checkpoint
	Extends  *audit.Checkpoint
	// Fault is what is wrong with the log, and Failure why it could not be read.
	Fault, Failure string
}

func (a API) showAudit(r *rest.Request) (rest.Reply, error) {
	now, err := a.Queries.History.Checkpoint(r.Context(), r.Caller, r.Tenant)
	return render(r, "audit", top("Audit"), auditPage{Checkpoint: now}), err
}

func (a API) saveCheckpoint(r *rest.Request) (rest.Reply, error) {
	now, err := a.Queries.History.Checkpoint(r.Context(), r.Caller, r.Tenant)
	if err != nil {
		return rest.Reply{}, err
	}
	text, err := json.Marshal(now)
	return rest.File(fmt.Sprintf("checkpoint-%s-%d.json", r.Tenant, now.Size), "application/json", append(text, '\n')), err
}

func (a API) verifyLog(r *rest.Request) (rest.Reply, error) {
	sent, err := sentForm(r)
	if err != nil {
		return rest.Reply{}, err
	}
	v := auditPage{Saved: strings.TrimSpace(sent.Get("checkpoint"))}
	if v.Checkpoint, err = a.Queries.History.Checkpoint(r.Context(), r.Caller, r.Tenant); err != nil {
		return rest.Reply{}, err
	}
	var saved *audit.Checkpoint
	if v.Saved != "" {
		if saved, v.Problem = readCheckpoint(v.Saved, r.Tenant); v.Problem != "" {
			return withStatus(render(r, "audit", top("Audit"), v), http.StatusBadRequest), nil
		}
	}
	return rest.Gradual("text/html; charset=utf-8", func(ctx context.Context, to io.Writer) error {
		var failure error
		buffered := bufio.NewWriter(to)
		v.Verify = func() verdict {
			stop := keepAliveOn(buffered)
			verified, err := a.Queries.History.Verify(ctx, r.Caller, r.Tenant, saved)
			stop()
			switch {
			case domain.CodeOf(err) == domain.CodeConflict:
				return verdict{Fault: sentence(err.Error())}
			case err != nil:
				failure = err
				return verdict{Failure: "The log could not be read to its end. " +
					"The server's log has the cause, under the request " + r.ID + "."}
			}
			return verdict{Verified: verified, Extends: saved}
		}
		err := templates()["audit"].Execute(buffered, page[auditPage]{newFrame(r, top("Audit")), v})
		return cmp.Or(err, buffered.Flush(), failure)
	}), nil
}

// readCheckpoint returns what was pasted, or why it says nothing about a tenant's log.
func readCheckpoint(pasted, tenantID string) (saved *audit.Checkpoint, problem string) {
	saved = new(audit.Checkpoint)
	switch {
	case json.Unmarshal([]byte(pasted), saved) != nil || saved.Check() != nil:
		return nil, "This is not a checkpoint as it was saved. Paste the whole file, unchanged."
	case saved.Tenant != tenantID:
		return nil, fmt.Sprintf("This checkpoint is of the tenant “%s”. Paste one of “%s”.", saved.Tenant, tenantID)
	}
	return saved, ""
}

// keepAliveOn sends what is buffered, and then a blank now and again. Nothing else may write until stop returns.
func keepAliveOn(to *bufio.Writer) (stop func()) {
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for to.WriteByte(' ') == nil && to.Flush() == nil {
			select {
			case <-stopping:
				return
			case <-time.After(keepAlive):
			}
		}
	}()
	return func() {
		close(stopping)
		<-stopped
	}
}
