package domain_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
)

func TestCodeOfSeesThroughWrapping(t *testing.T) {
	if got := domain.CodeOf(fmt.Errorf("load: %w", domain.Errorf(domain.CodeGone, "gone"))); got != domain.CodeGone {
		t.Errorf("a wrapped error has the code %d", got)
	}
	if got := domain.CodeOf(errors.New("a bug")); got != domain.CodeInternal {
		t.Errorf("a plain error has the code %d", got)
	}
}

func TestProblemsNameTheFirstFiveFieldsAndKeepAll(t *testing.T) {
	problems := domain.Problems{}
	if err := problems.Err(); err != nil {
		t.Fatalf("no problems gave %v", err)
	}
	for _, field := range strings.Fields("g f e d c b a") {
		problems.Add(field, "is bad")
	}
	problems.Add("a", "is long")
	var want error = &domain.Error{
		Code:    domain.CodeInvalid,
		Message: "a is bad and is long; b is bad; c is bad; d is bad; e is bad; and 2 more",
		Fields:  problems,
	}
	if diff := cmp.Diff(want, problems.Err()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
