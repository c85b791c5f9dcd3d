package scenario

import "testing"

// Accepts checks that parse turns each key into its value, and leaves that value as it is.
func Accepts[In, Out ~string](t *testing.T, parse func(In) (Out, error), cases map[In]Out) {
	t.Helper()
	for typed, want := range cases {
		for _, in := range []In{typed, In(want)} {
			if got, err := parse(in); got != want || err != nil {
				t.Errorf("%q gave %q, %v; want %q", string(in), string(got), err, string(want))
			}
		}
	}
}

// Refuses checks that parse refuses each input with the given problem.
func Refuses[In, Out any](t *testing.T, parse func(In) (Out, error), problem string, inputs ...In) {
	t.Helper()
	for _, in := range inputs {
		if _, err := parse(in); err == nil || err.Error() != problem {
			t.Errorf("%#v gave the error %v, want %q", in, err, problem)
		}
	}
}
