// Package forwarding lets packets judge pced's SID lists. FRR's IS-IS makes the
// routes, and Linux forwards by them. The script "run" starts these tests, under
// QEMU if need be; docs/design/lab.md describes them.
package forwarding
