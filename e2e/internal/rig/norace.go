//go:build !race

package rig

const testsHaveRace = false
