package main

import (
	"context"
	"io"
	"strings"
	"text/template"

	"github.com/rollbook/rollbook/ops/rotation"
)

type masterKeyCommand struct {
	Rotate rotateMasterKey `cmd:"" help:"Replace the master key, and every credential that follows from it."`
}

type rotateMasterKey struct {
	Installation installationFlags `embed:""`

	NewMasterKey string `placeholder:"KEY" help:"The key to change to. By default a random one; required with --master-key. Prefer the variable, as others can see a flag."`
}

func (rotateMasterKey) Help() string {
	return `Stop every instance first, and give this the flags that serve has. If it is interrupted, run it again.
Earlier backups need the old key, so that stays beside master.key until you delete it.

Examples:

    rollbook master-key rotate --data /var/lib/rollbook
    ROLLBOOK_NEW_MASTER_KEY="$(cat new.key)" rollbook master-key rotate --database-url postgres://...`
}

const rotationReport = `The master key {{.OldID}} is replaced by {{.NewID}}.

Replaced:
  - the admin key and the metrics token
{{- if .FirstSecretReplaced}}
  - the first secret of the client default
{{- end}}
  - the keys that sign tokens, so all client, access, ID, refresh and custom tokens are void
  - the keys of mailed links and codes, console sessions, device cookies and sign-ins under way, which are void too
{{- with .DeviceCAs}}
  - the device CA of these clients: {{join . ", "}}
{{- end}}

Now:
{{- if .KeyFile}}
  - Copy {{.KeyFile}} to a safe place, and give it to every other instance.
{{- else}}
  - Set ROLLBOOK_MASTER_KEY to the new key for every instance.
{{- end}}
  - Give your scripts the new credentials, from {{or .CredentialsFile "rollbook credentials"}}.
    If you set ROLLBOOK_ADMIN_KEY or ROLLBOOK_METRICS_TOKEN, remove it or choose a new value.
{{- if .DeviceCAs}}
  - Have whatever trusts those device CAs fetch them again, and have the devices register again.
{{- end}}
  - Start Rollbook, and take a backup.
  - Earlier backups need the old key{{with .OldKeyFile}}, now in {{.}}{{end}}. Delete it when they are gone.
  - If the old key leaked, review the history for what was done with it. If a backup leaked too, replace the
    webhook secrets and the outside providers' credentials. See docs/reference/leaks.md.
`

func (c rotateMasterKey) Run(ctx context.Context, out io.Writer) error {
	report := template.Must(template.New("").Funcs(template.FuncMap{"join": strings.Join}).Parse(rotationReport))
	result, err := rotation.Rotate(ctx, c.Installation.config(), c.NewMasterKey)
	if err != nil {
		return err
	}
	return report.Execute(out, result)
}
