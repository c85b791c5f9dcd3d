// Package architecture holds the tests of the tree as a whole: each folder keeps to the imports that it is allowed,
// and the manual's links lead somewhere.
package architecture
