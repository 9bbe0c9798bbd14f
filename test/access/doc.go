// Package access tests who gets into a running pced, and what it gives away.
package access
