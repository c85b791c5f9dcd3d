// Package architecture holds the tests that keep each folder to the imports that it is allowed.
package architecture
