risks: risks.csv
pcep:
  listen: 192.0.2.100:4189
  allow: [192.0.2.0/24]
  no_path_delay: 1m # the routers all start at once, and OSPF takes its time
bgp:
  as: 65000
  listen: 192.0.2.100:1790 # the image may not bind port 179
  peers:
    - {address: 192.0.2.99, passive: true}
http:
  listen: 192.0.2.100:8189
  hosts: [pced] # as Prometheus calls it
  tokens: # public, so for this lab only
    - {name: operator, role: operator, file: tokens/operator}
    - {name: prometheus, role: read-only, file: tokens/prometheus}
