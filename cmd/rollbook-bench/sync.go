package main

import (
	"bytes"
	"context"
	"fmt"
	"time"
)

// syncUnchanged times the second of two runs of `rollbook import --update` on one file, in a tenant of its own.
func syncUnchanged(ctx context.Context, b testBed) (string, error) {
	client := fmt.Sprint("sync-", time.Now().Unix())
	if output, err := b.server.command(ctx, "clients", "create", client).CombinedOutput(); err != nil {
		return "", fmt.Errorf("rollbook clients create: %w\n%.2000s", err, output)
	}
	file := []byte("externalId,email,firstName,lastName,className,centerName,membershipLevel,memberNumber\n")
	for number := 1; number <= b.size; number++ {
		p := newPerson(number)
		a := p.attributes
		file = fmt.Appendf(file, "E%d,%s,%s,%s,%s,%s,%s,%d\n",
			number, p.email, p.firstName, p.lastName, a.ClassName, a.CenterName, a.MembershipLevel, a.MemberNumber)
	}
	update := func(created, unchanged int) (time.Duration, error) {
		cmd := b.server.command(ctx, "import", "-", "--client", client, "--update")
		cmd.Stdin = bytes.NewReader(file)
		start := time.Now()
		output, err := cmd.CombinedOutput()
		if err != nil {
			return 0, fmt.Errorf("rollbook import --update: %w\n%.2000s", err, output)
		}
		if want := fmt.Sprintf("Users: %d created, 0 updated, %d unchanged.", created, unchanged); !bytes.Contains(output, []byte(want)) {
			return 0, fmt.Errorf("rollbook import --update did not say %q:\n%.2000s", want, output)
		}
		return time.Since(start), nil
	}
	first, err := update(b.size, 0)
	if err != nil {
		return "", err
	}
	second, err := update(0, b.size)
	return fmt.Sprintf("%d unchanged rows in %.1f s, against a target of 15 s for 100,000; creating them took %.1f s",
		b.size, second.Seconds(), first.Seconds()), err
}
