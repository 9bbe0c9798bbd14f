// Package crash tests what the daemon keeps through SIGKILL and faults of its disk.
package crash
