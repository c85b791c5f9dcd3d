package timezone

import "testing"

func TestParse(t *testing.T) {
	for _, name := range []string{"", "UTC", "Europe/Paris", "America/Argentina/Buenos_Aires", "America/Port-au-Prince", "Etc/GMT+5"} {
		if got, err := Parse(" " + name + " "); got != name || err != nil {
			t.Errorf("%q gave %q, %v", name, got, err)
		}
	}
	for _, name := range []string{
		"Local", "Europe", "Europe/Atlantis", "+01:00", "UTC\x00",
		// These open files on some machines, and name no zone.
		"localtime", "posixrules", "right/UTC", "Europe//Paris", "./UTC",
	} {
		if _, err := Parse(name); err == nil {
			t.Errorf("%q was accepted", name)
		}
	}
}
