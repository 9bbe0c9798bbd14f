// Package routers tests the pced binary against FRR. See docs/lab.md.
package routers
