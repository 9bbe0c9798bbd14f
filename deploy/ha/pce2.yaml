# One of two daemons; see docs/guides/high-availability.md. The files differ only in
# their own address and name.
risks: risks.csv

pcep:
  listen: 192.0.2.101:4189
  allow: [192.0.2.0/24]
  # Routers notice a daemon that hangs, or whose host is gone, after the dead timer.
  keepalive: 5s
  dead_timer: 20s

# Each daemon has its own feed, so the standby's topology is always current.
bgp:
  as: 65000
  peers:
    - {address: 192.0.2.9}
    - {address: 192.0.2.10}

http:
  listen: 192.0.2.101:8189
  tls: {cert: api.pem, key: api.key}
  tokens:
    - {name: noc, role: operator, file: noc.token}

ha:
  endpoints:
    - https://etcd1.example.net:2379
    - https://etcd2.example.net:2379
    - https://etcd3.example.net:2379
  advertise: https://pce2.example.net:8189
  username: pced
  password_file: etcd.password
  tls: {ca: etcd-ca.pem, cert: etcd-client.pem, key: etcd-client.key}
