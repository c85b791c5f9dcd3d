package tenant

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

const (
	day = 24 * time.Hour
	// maxCookieAge is the longest that browsers keep a cookie.
	maxCookieAge = 400 * day
)

// Setting is the declaration of one setting: a Value, a Switch, a Number, a Lifetime, a RateLimit, a KeyFile
// or a TextsSetting.
type Setting interface {
	Describe() Info
	Reset() SettingChange
}

// Info names and explains a setting.
type Info struct {
	// Name is the setting's field in the admin API.
	Name string
	// Flag is its flag of `rollbook clients set`, and Placeholder stands for the flag's value in --help.
	Flag, Placeholder string
	// Section and Label place it in the console.
	Section Section
	Label   string
	Help    string
	// Hint replaces Help outside the command line, where Help is worded for the flag.
	Hint string
	// Example is a value as one types it into the console.
	Example string
}

// Describe returns i, for the settings that embed it.
func (i Info) Describe() Info { return i }

// Description explains the setting in the console and the API reference.
func (i Info) Description() string { return cmp.Or(i.Hint, i.Help) }

// Section is a group of settings in the console.
type Section struct {
	Title, Note string
}

// The sections.
var (
	SectionGeneral       = Section{Title: "General"}
	SectionMail          = Section{"Mail", "Where a page is blank, the link leads to a small page of Rollbook's."}
	SectionBrand         = Section{"Brand", "How mail and pages look. Their texts and a preview are under Mail and pages."}
	SectionLifetimes     = Section{"Lifetimes", "In seconds."}
	SectionRateLimits    = Section{"Rate limits", "Zero means no limit."}
	SectionOutsideSignIn = Section{"Outside sign-in", "Whose ID tokens sign users in."}

	Sections = []Section{SectionGeneral, SectionMail, SectionBrand, SectionLifetimes, SectionRateLimits, SectionOutsideSignIn}
)

// Value is a text or a list, which is empty by default.
type Value[T any] struct {
	Info
	Parse func(T) (T, error)
	// MaxLength is the limit on characters or items that Parse enforces, for the API reference. It may be left out.
	MaxLength int
	field[T]
}

// In returns the value that a tenant has.
func (v Value[T]) In(s Settings) T {
	var empty T
	return v.get(s, empty)
}

// Switch is on or off. By default it is off.
type Switch struct {
	Info
	// OnInDefaultTenant has it on by default in the tenant that the first start creates.
	OnInDefaultTenant bool
	field[bool]
}

// In reports whether the switch is on for a tenant.
func (w Switch) In(s Settings, tenantID string) bool {
	return w.get(s, w.OnInDefaultTenant && tenantID == DefaultID)
}

// Number is a whole number from Min to Max. By default it is Min.
type Number struct {
	Info
	Min, Max int
	field[int]
}

// In returns the number that is in effect.
func (n Number) In(s Settings) int { return cmp.Or(n.get(s, 0), n.Min) }

// Parse accepts from Min to Max.
func (n Number) Parse(value int) (int, error) {
	if value < n.Min || value > n.Max {
		return 0, fmt.Errorf("must be from %d to %d", n.Min, n.Max)
	}
	return value, nil
}

// Lifetime is a duration from a second to Max, which is whole days. It is set and stored in seconds.
type Lifetime struct {
	Info
	Default, Max time.Duration
	field[int]
}

// In returns the lifetime that is in effect.
func (l Lifetime) In(s Settings) time.Duration {
	return cmp.Or(time.Duration(l.get(s, 0))*time.Second, l.Default)
}

// Parse accepts from a second to Max.
func (l Lifetime) Parse(seconds int) (int, error) {
	maxSeconds := int(l.Max / time.Second)
	switch {
	case seconds >= 1 && seconds <= maxSeconds:
		return seconds, nil
	case l.Max == day:
		return 0, fmt.Errorf("must be from 1 to %d (a day)", maxSeconds)
	}
	return 0, fmt.Errorf("must be from 1 to %d (%d days)", maxSeconds, l.Max/day)
}

// RateLimit is a number of requests in a fixed Window. Zero is no limit.
type RateLimit struct {
	Info
	Default int
	Window  time.Duration
	field[int]
}

// Rate is a number of requests in a window. Most is zero where there is no limit.
type Rate struct {
	Most   int
	Window time.Duration
}

// In returns the rate that is in effect.
func (r RateLimit) In(s Settings) Rate { return Rate{r.get(s, r.Default), r.Window} }

// Parse accepts a number of requests, or zero for no limit.
func (RateLimit) Parse(requests int) (int, error) {
	if requests < 0 {
		return 0, errors.New("must not be negative")
	}
	return requests, nil
}

// KeyFile is a service account. It is set from its key file, which is stored sealed and never shown.
type KeyFile struct {
	Info
	field[ServiceAccount]
}

// In returns the account that a tenant has, or the zero one.
func (k KeyFile) In(s Settings) ServiceAccount { return k.get(s, ServiceAccount{}) }
