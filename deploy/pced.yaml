## The settings of pced: every key, with its default.
##
## Lines with one # are examples, of keys that have no default. To use one, delete
## the # and the space after it. Relative paths start at this file's directory, and
## durations need a unit. A flag or a PCED_ variable beats what is said here.
##
##   pced check /etc/pced/pced.yaml    finds every mistake
##   systemctl reload pced             applies the file (SIGHUP), but for the keys
##                                     marked "restart"

## The network comes from this file or from BGP-LS (see bgp), not from both.
# topology: network.yaml
## Named risks, in YAML or CSV, on top of either source.
# risks: risks.csv
## A topology file whose lat and lon place routers on the map.
# positions: sites.yaml
## Names for administrative groups, on top of those of a topology file.
# affinity_names: {red: 0, submarine: 40}
## Where groups, LSPs and drains made at run time are kept (restart). The systemd
## unit and the image set PCED_STATE_DIR. Otherwise it is ~/.local/state/pced.
# state_dir: /var/lib/pced

log:
  level: info  ## debug (with every PCEP message), info, warn or error
  format: text ## or json (restart)

## Sessions with routers.
pcep:
  listen: 127.0.0.1:4189 ## (restart)
  ## Who may connect: addresses and prefixes, or [anyone]. Needed beyond loopback.
  # allow: [192.0.2.0/24, "2001:db8::/64"]

  ## PCEPS (RFC 8253). The files are PEM, and a reload reads them again.
  tls:
    # cert: pce.pem
    # key: pce.key
    ## The authorities that vouch for routers, and their revocation lists.
    # ca: routers-ca.pem
    # crl: routers-ca.crl
    ## required, optional or off. With a cert, the default is required.
    # mode: required
    ## A router without an identity must show a certificate for its session's address.
    match_address: false

  ## Every router may report only LSPs that start at the address of its session, or
  ## at one of its head_ends.
  bind_head_ends: false

  ## The timers of our Open, up to 255s. Both 0s turns keepalives off.
  keepalive: 30s
  dead_timer: 120s
  sync_timer: 1m ## how long an SVEC waits for requests in later messages
  no_path_delay: 25s ## how long a request of FRR's without a path waits for BGP-LS to catch up

  ## IDs of disjoint associations, with pced as their source, that are kept for the
  ## groups of intent. The Open announces them.
  association_range:
    # source: 192.0.2.100
    # start: 4096
    # count: 1000

  max_sessions: 20000
  max_half_open: 20000 ## connections that are not a session yet; the oldest gives way
  max_half_open_per_address: 16
  max_request_rate: 500000 ## of one router, in a second
  max_pending: 200000      ## unanswered requests
  max_pending_per_peer: 60000

  ## Settings for some routers. An entry does not let them in: allow does.
  peers:
    # - address: 192.0.2.0/24
    #   ## Each of these comes from the longest prefix that sets it.
    #   tls: optional
    #   md5_key_file: pcep.key ## TCP-MD5, on Linux
    # - address: 192.0.2.7
    #   md5_key_env: PCED_R7_KEY ## a variable, in place of a file
    #   head_ends: [10.0.0.7]    ## the only others that it may report for
    #   identity:                ## what its certificate must be; makes TLS required
    #     name: r7.example.net
    #     address: 10.0.0.7
    #     ## SHA-256. These certificates are trusted in place of the authorities.
    #     fingerprints: [0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef]
    #   ## For the rest, the longest prefix alone counts.
    #   dialect: auto          ## or standard, frr, cisco-legacy, junos-legacy
    #   max_sids: 4            ## if that is less than the router says
    #   assume_disjoint: false ## accept disjoint associations that its Open does not list
    #   initiate_ipv6: false   ## allow PCInitiate with IPv6 end points, which crashes FRR
    #   draft_sr_ero: false    ## send SR hops as subobject type 5
    #   packs_sids: false      ## send SRv6 micro-SIDs one by one, in place of containers

## The BGP-LS feed. It is off without peers. Turning it on or off needs a restart,
## as does every key but peers.
bgp:
  # as: 65000
  ## Without it, peers are only dialled.
  # listen: 192.0.2.100:179
  ## By default, each connection's own address.
  # router_id: 192.0.2.100
  hold_time: 90s     ## 0s turns keepalives off
  hold_down: 30s     ## how long a topology stays when most of it is withdrawn at once
  max_nlris: 1000000 ## from each peer
  peers:
    # - address: 192.0.2.9
    #   as: 65000      ## ours by default
    #   passive: false ## true waits for it to connect
    #   port: 179
    #   local_address: 192.0.2.100
    #   md5_key_file: bgp.key
    # - address: 192.0.2.10
    #   md5_key_env: PCED_BGP_KEY

## The API, the map, the metrics and the probes.
http:
  listen: 127.0.0.1:8189 ## (restart)
  ## Needed beyond loopback. PCED_OPERATOR_TOKEN and PCED_READ_ONLY_TOKEN need no entry.
  tokens:
    # - {name: noc, role: operator, file: noc.token}
    # - {name: prometheus, role: read-only, env: PCED_PROMETHEUS_TOKEN}
  ## With these the listener speaks only HTTPS. Turning that on or off needs a restart.
  tls:
    # cert: api.pem
    # key: api.key
  ## Names by which clients know pced, besides localhost and those of the certificate.
  # hosts: [pce.example.net]
  open_metrics: false   ## serve /metrics without a token
  rate_limit: 500       ## requests a second from one client
  max_connections: 1024 ## (restart)
  client_timeout: 30s   ## to send a request, or to read part of an answer (restart)

search:
  algorithm: auto ## for disjoint groups; also mdta, mdimsh and other published ones
  budget: 250ms   ## most time for one request or group
  workers: 0      ## searches at once; 0 is two more than there are processors (restart)

## Several daemons that elect a leader and share intent, in place of state_dir (restart).
ha:
  # endpoints: ["https://etcd1.example.net:2379", "https://etcd2.example.net:2379"]
  ## Where API clients and the other daemons reach this one. Each has its own.
  # advertise: https://pce1.example.net:8189
  prefix: /pced/ ## of every key; one for each network
  lease: 5s      ## how long the others wait for a leader that has fallen silent
  # username: pced
  ## Without it, the password is in PCED_ETCD_PASSWORD.
  # password_file: etcd.password
  tls:
    # ca: etcd-ca.pem
    # cert: etcd-client.pem
    # key: etcd-client.key

## Disjoint groups that requests name (RFC 8697, RFC 8800).
associations:
  remember: 10m         ## how long later members avoid a path given in a PCRep
  requests_create: true ## a PCReq may name a new group
  max_groups: 250000
  max_groups_per_peer: 100000

## What is done with delegated LSPs (restart).
control:
  observe_only: false        ## report what would change, and change nothing
  defined_groups_only: false ## refuse disjoint associations that intent does not define
  preempt_delegated: false   ## let routers' own LSPs displace and be displaced, by their priorities
  max_lsps_per_peer: 100000
  max_groups_per_peer: 50000 ## that one router's reports bring into being
  state_timeout: 5m          ## how long LSPs outlive their session
  sync_timeout: 1m           ## how long partners wait for a router to synchronise
  update_timeout: 30s        ## how long a router has to answer
  settle: 5s                 ## how long reports may trail a marker or an answer
  warmup: 3m                 ## how long after a start routers may bring older paths
  reoptimize_every: 0s       ## the period of the search for cheaper paths; 0s is never
  gain_percent: 10           ## what paths must save to be moved for their cost alone
  drain_lead: 5m             ## how long before a drain's window LSPs leave
  ## How long a link stays unused after its second failure. Each further one doubles that.
  flap_hold: 2s
  max_flap_hold: 10m

## Which moves need a person. The first rule whose lists all fit a move applies; without one it is automatic.
approval:
  # - causes: [drain, improvement] ## or failure, overlap, constraint, placement, partner, preemption, revert
  #   head_ends: [oslo]
  #   services: [bank]
  #   mode: propose ## or automatic, leave

## Alerts that name services, for Alertmanager or whatever takes what it takes.
notify:
  delay: 10s ## how long a fault must last before it is sent
  webhooks:
    # - url: https://alertmanager.example.net:9093/api/v2/alerts
    #   token_file: /etc/pced/alertmanager.token
    #   ca_file: /etc/pced/ca.pem
  labels: ## added to every alert
    # network: core

## The record of moves and changes, under state_dir. The first limit to be reached applies.
history:
  retention: 2160h ## 90 days
  max_size_mib: 512

## What the operator wants. The API and the command line can add to it.
intent:
  ## LSPs to keep disjoint, whether or not their routers can ask for that.
  groups:
    # - name: oslo-riga
    #   disjoint: [node, srlg] ## link, node or srlg
    #   strict: false          ## true withholds a path rather than share
    #   fewest: srlg           ## the kind of sharing to minimise first
    #   members:               ## by name, or by end point and colour
    #     - {from: oslo, lsp: red-dyn, shortest_first: true}
    #     - {from: bergen, to: riga, color: 2}
    #   association: {id: 7, source: 10.0.0.1} ## LSPs that signal this join too
    #   peers: [192.0.2.0/28]                  ## the only sessions whose LSPs may join
    #   max_delay_difference_us: 2000          ## between any two members
    #   differ_in: [carrier]                   ## tags of which members share no value
    #   revert_after: 10m ## these three as for an LSP
    #   pinned: false
    #   on_violation: up
    #   owner: git ## an import for another owner leaves it alone
    # - name: oslo-kiel ## two LSPs that stay on the same links
    #   members: [{from: oslo, lsp: east, back: {from: kiel, lsp: west}}]

  ## LSPs that pced creates on routers (RFC 8281).
  lsps:
    # - name: gold
    #   from: oslo
    #   to: riga
    #   peer: 192.0.2.1 ## the head-end's session, where the topology does not tell
    #   setup: sr-mpls  ## or srv6, rsvp-te
    #   color: 10
    #   preference: 200
    #   binding_sid: any ## or a label, or with srv6 a SID
    #   metric: te      ## or igp, hops, delay, jitter
    #   bandwidth_bps: 1000000000
    #   priority: 3 ## 0 to 7; without one it neither displaces nor is displaced
    #   max_delay_us: 20000
    #   max_jitter_us: 500
    #   max_loss_percent: 0.1
    #   max_hops: 12
    #   max_te: 9000
    #   max_igp: 200
    #   max_utilization_percent: 80          ## of each link
    #   max_reserved_utilization_percent: 90 ## of each link's reservable bandwidth
    #   exclude_any: 0x1 ## affinity masks
    #   include_any: 0x6
    #   include_all: 0x8
    #   affinities: ## by name or number, also past 31
    #     exclude_any: [submarine]
    #     include_any: [33, 34]
    #     include_all: [35]
    #   via: [stockholm]
    #   msd: 6
    #   fewest_sids: false
    #   protection: prefer ## or require, avoid, forbid
    #   flex_algo: 128
    #   flex_algo_optional: false ## do without it if it leaves no path
    #   full_sids: false          ## for srv6: pack no micro-SIDs
    #   avoid:
    #     nodes: [kiel]
    #     links: [{a: oslo, b: malmo, interface: 10.128.0.4}, {circuit: C-101}]
    #     srlgs: [7]
    #     tags: [country=CH]
    #   pair: ## makes two disjoint LSPs, gold-a and gold-b
    #     disjoint: [node, srlg]
    #     strict: false
    #     shortest_first: false
    #     color: 11 ## of the second; without it, both are paths of one SR policy
    #   revert_after: 10m ## go home once that path has been sound for so long
    #   pinned: false     ## true moves it only for a failure
    #   on_violation: up  ## down withdraws a path that breaks a hard constraint
    #   owner: git

  ## Circuits: LSPs there and back. They take the constraints of an LSP too.
  services:
    # - name: bank
    #   from: oslo
    #   to: riga
    #   peer: 192.0.2.1      ## the sessions of the two ends, where the topology does not tell
    #   back_peer: 192.0.2.9
    #   color: 20
    #   second_color: 21
    #   co_routed: true        ## both directions of a leg take the same links
    #   disjoint: [node, srlg] ## asks for a second leg
    #   strict: false
    #   fewest: srlg
    #   max_delay_difference_us: 2000
    #   differ_in: [carrier]
    #   revert_after: 10m
    #   pinned: false
    #   on_violation: down
    #   owner: git

  ## Planned work, which LSPs leave beforehand.
  drains:
    # - name: bridge-works
    #   nodes: [malmo]
    #   links: [{a: oslo, b: kiel, interface: 10.128.0.0}, {circuit: C-102}]
    #   tags: [site=malmo-1]
    #   srlgs: [Oresund Bridge]
    #   start: 2030-01-02 02:00 +01:00 ## by default, now
    #   end: 2030-01-02 06:00 +01:00   ## by default, never
    #   reason: new cable trays
    #   revert: true ## what it moved goes back when it ends
    #   owner: noc
    #   notice: {uid: "42", sequence: 2, stamp: 2029-12-01T09:00:00Z, status: confirmed} ## set by pced drain import
