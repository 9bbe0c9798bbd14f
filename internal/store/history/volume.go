package history

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A volume holds the files of a history. One goroutine changes it, while any may read.
type volume interface {
	// sizes returns those of all files, by name.
	sizes() (map[string]int64, error)
	// read replaces the contents of into with those of a file.
	read(name string, into *bytes.Buffer) error
	// write makes data the rest of a file from an offset, and returns once that is durable.
	write(name string, offset int64, data []byte) error
	remove(name string) error
}

// A directory is a volume on a disk.
type directory string

func (d directory) path(name string) string { return filepath.Join(string(d), name) }

func (d directory) sizes() (map[string]int64, error) {
	files, err := os.ReadDir(string(d))
	sizes := map[string]int64{}
	for _, file := range files {
		if info, err := file.Info(); err == nil {
			sizes[file.Name()] = info.Size()
		}
	}
	return sizes, err
}

func (d directory) read(name string, into *bytes.Buffer) error {
	into.Reset()
	file, err := os.Open(d.path(name))
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = into.ReadFrom(file)
	return err
}

// write opens the file each time, so it recovers if somebody has deleted it.
func (d directory) write(name string, offset int64, data []byte) error {
	if err := os.MkdirAll(string(d), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(d.path(name), os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if err == nil {
		offset = min(offset, info.Size())
		_, err = file.WriteAt(data, offset)
	}
	if err == nil {
		offset += int64(len(data))
	}
	return errors.Join(err, file.Truncate(offset), file.Sync(), file.Close())
}

func (d directory) remove(name string) error {
	if err := os.Remove(d.path(name)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// A memory is a volume that ends with the process.
type memory struct {
	mu    sync.Mutex
	files map[string][]byte
}

func newMemory() *memory { return &memory{files: map[string][]byte{}} }

func (*memory) sizes() (map[string]int64, error) { return nil, nil } // it is asked only while empty

func (m *memory) read(name string, into *bytes.Buffer) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	into.Reset()
	data, ok := m.files[name]
	if !ok {
		return fs.ErrNotExist
	}
	into.Write(data)
	return nil
}

func (m *memory) write(name string, offset int64, data []byte) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.files[name] = append(m.files[name][:offset], data...)
	return nil
}

func (m *memory) remove(name string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.files, name)
	return nil
}
