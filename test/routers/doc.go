// Package routers tests the pced binary against FRR. See docs/design/lab.md.
package routers
