//go:build unix

package history

import (
	"os"
	"syscall"
)

// lock fails if another process has locked the file, and has yet to close it.
func lock(file *os.File) error { return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) }
