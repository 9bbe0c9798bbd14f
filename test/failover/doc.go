// Package failover tests high availability with real FRR routers and a real etcd.
package failover
