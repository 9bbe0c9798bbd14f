// Package faults puts a daemon through what goes wrong in production, over real
// sockets. Every test ends with the same checks: a router is still served, no
// valid LSP has moved, no intent is lost, and memory is within a bound.
package faults
