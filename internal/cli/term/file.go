package term

import (
	"errors"
	"os"
	"path/filepath"
)

// ReplaceFile writes a regular file in one step, so that a failure leaves the
// old one and a program that watches it never sees half of it.
func ReplaceFile(path string, data []byte) error {
	const newFileMode = 0o644
	old, err := os.Stat(path)
	if err != nil || !old.Mode().IsRegular() {
		return os.WriteFile(path, data, newFileMode)
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	tmp, err := os.CreateTemp(filepath.Dir(path), ".pced-*")
	if err != nil {
		return err
	}
	defer os.Remove(tmp.Name())
	_, err = tmp.Write(data)
	if err := errors.Join(err, tmp.Chmod(old.Mode().Perm()), tmp.Sync(), tmp.Close()); err != nil {
		return err
	}
	return os.Rename(tmp.Name(), path)
}

// KeepInputs returns an error if a file that a command is to write is one that it reads.
func KeepInputs(inputs []string, outputs ...string) error {
	for _, output := range outputs {
		written, err := os.Stat(output)
		if err != nil || !written.Mode().IsRegular() {
			continue
		}
		for _, input := range inputs {
			if read, err := os.Stat(input); err == nil && os.SameFile(read, written) {
				return Usagef("%s is one of the files to read: write to another", output)
			}
		}
	}
	return nil
}
