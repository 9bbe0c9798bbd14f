// Command pced is a Path Computation Element that finds disjoint paths.
package main

import (
	"os"

	"github.com/pced/pced/internal/cli"
)

func main() { os.Exit(cli.Main()) }
