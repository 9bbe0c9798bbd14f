// Package deploy tests the files in deploy/ with the programs that read them.
package deploy
