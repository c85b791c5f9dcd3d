package domain

// Change is one field of a patch. It keeps the field (the zero Change), sets it or removes it.
type Change[T any] struct {
	value        T
	set, removed bool
}

// Set returns the change that gives a field a value.
func Set[T any](value T) Change[T] { return Change[T]{value: value, set: true} }

// Remove returns the change that takes a field away.
func Remove[T any]() Change[T] { return Change[T]{removed: true} }

// Get returns the new value, and whether there is one.
func (c Change[T]) Get() (T, bool) { return c.value, c.set }

// Value returns the new value, or the zero value if there is none.
func (c Change[T]) Value() T { return c.value }

// Given reports whether the change sets or removes the field.
func (c Change[T]) Given() bool { return c.set || c.removed }

// Removes reports whether the change takes the field away.
func (c Change[T]) Removes() bool { return c.removed }

// Apply returns the field after the change. A removed field is its zero value.
func (c Change[T]) Apply(current T) T {
	if c.Given() {
		return c.value
	}
	return current
}

// ApplyOptional is Apply for a field in which nil differs from the zero value.
func (c Change[T]) ApplyOptional(current *T) *T {
	return Merge(c, current, func(next, _ T) T { return next })
}

// Merge applies a change to an optional field whose new value depends on the old one, such as
// a nested object. A missing field starts from its zero value. current is not modified.
func Merge[P, T any](c Change[P], current *T, merge func(P, T) T) *T {
	switch {
	case c.removed:
		return nil
	case !c.set:
		return current
	case current == nil:
		current = new(T)
	}
	return new(merge(c.value, *current))
}
