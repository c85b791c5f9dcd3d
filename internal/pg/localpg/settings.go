package localpg

import (
	"errors"
	"maps"
	"os"
	"slices"
	"strings"
	"syscall"
)

// tuning goes into a new cluster's postgresql.conf, where an operator may change it.
const tuning = `
# Rollbook's settings for a small server.
shared_buffers = 512MB
max_wal_size = 2GB
checkpoint_timeout = 15min
random_page_cost = 1.1
jit = off
log_checkpoints = off
`

// fixedSettings go on the command line, where they outrank every file, because promises rest on them.
var fixedSettings = map[string]string{
	"listen_addresses":        "",
	"port":                    port,
	"unix_socket_permissions": "0700",

	"fsync":              "on",
	"full_page_writes":   "on",
	"synchronous_commit": "on",

	// The server keeps no log file; its messages go to ours. Statements, errors and the details
	// of any message can quote personal data, so they are left out ("log" ranks above "error").
	"log_destination":            "stderr",
	"logging_collector":          "off",
	"log_line_prefix":            "",
	"log_min_messages":           "log",
	"log_error_verbosity":        "terse",
	"log_min_error_statement":    "panic",
	"log_statement":              "none",
	"log_min_duration_statement": "-1",
	"log_parameter_max_length":   "0",
}

func appendTuning(path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|syscall.O_NOFOLLOW, 0)
	if err != nil {
		return err
	}
	_, err = file.WriteString(tuning)
	return errors.Join(err, file.Close())
}

// settingArgs spells the fixed settings, the socket's directory and the overrides as arguments of postgres.
func settingArgs(socketDir string, overrides map[string]string) []string {
	settings := maps.Clone(fixedSettings)
	settings["unix_socket_directories"] = `"` + strings.ReplaceAll(socketDir, `"`, `""`) + `"`
	maps.Copy(settings, overrides)

	var args []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		args = append(args, "-c", name+"="+settings[name])
	}
	return args
}
