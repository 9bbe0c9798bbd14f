# ../pced.yaml explains every key.
topology: network.yaml
pcep:
  listen: 0.0.0.0:4189
  # compose.yaml publishes the port on the host's loopback only. List your
  # routers here before you publish it further.
  allow: [anyone]
http:
  listen: 0.0.0.0:8189
  hosts: [pced]
