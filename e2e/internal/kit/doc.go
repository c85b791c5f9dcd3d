// Package kit holds the clients, test data and checks that several areas of the end-to-end tests share.
// A helper that only one area needs belongs in that area.
package kit
