// Package ha tests several daemons on a real etcd.
package ha
