# Each alert's description says what to do. alerts_test.yml tests them.
groups:
  - name: pced
    rules:
      - alert: PcedDown
        expr: up{job="pced"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: pced does not answer
          description: >-
            LSPs keep their paths, but nothing repairs them. Read the daemon's log and start it again; a restart
            moves no valid LSP.

      - alert: PcedGroupNotDisjoint
        expr: sum without (state) (pced_groups{state=~"shared|unverified"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Groups share a risk, or cannot be shown not to
          description: >-
            Run `pced show groups --state shared` (and `unverified`). A risk that is proved unavoidable needs a
            new link or a repaired one; any other needs the members delegated.

      - alert: PcedLSPWithoutPath
        expr: sum without (condition) (pced_lsps{condition=~"no-path|broken"}) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: LSPs have no working path
          description: >-
            Run `pced show lsps --condition no-path` (and `broken`), which names the constraint that blocks
            each. Mend the link, end the drain or loosen the constraint.

      - alert: PcedLSPBreaksConstraint
        expr: pced_lsps_violating > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: LSPs break a hard constraint
          description: >-
            Run `pced show lsps --violating`. The IGP may have taken one through what it excludes, or what it avoids
            has been renamed. Mend the link, or correct the name.

      - alert: PcedGroupOutage
        expr: pced_groups_outage > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Groups have no member that works
          description: >-
            Their services are down, and not merely unprotected. Run `pced show groups --outage`, and
            `pced group show` for what blocks each member.

      - alert: PcedLinkOverbooked
        expr: pced_links_overbooked > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: LSPs book more bandwidth than a link has
          description: >-
            pced has moved all that it can. Run `pced show lsps --overbooked`, and add capacity or delegate those
            that it may not move.

      - alert: PcedServiceImpaired
        expr: sum without (state) (pced_services{state=~"degraded|down"}) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Services are down, or have lost a leg
          description: >-
            Run `pced service list --state degraded,down`, and `pced service show` for what is to blame.

      - alert: PcedLinkNearlyFull
        expr: pced_link_booked_ratio_max > 0.9
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A link is over 90% booked
          description: >-
            Run `pced show links --over 90` for who books it. Add capacity, or give some LSPs a lower priority.

      - alert: PcedFailureWouldOverbook
        expr: pced_sweep_link_booked_ratio_max > 1
        labels: {severity: warning}
        annotations:
          summary: A single failure would overbook a link
          description: >-
            The latest `pced whatif sweep` found that. Run it again for the link and the failure.

      - alert: PcedProposalsWaiting
        expr: pced_proposals > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Moves wait for approval
          description: >-
            Run `pced proposal list`, and approve or reject each.

      - alert: PcedDrainsConflict
        expr: pced_drain_conflicts > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Planned drains conflict
          description: >-
            Together they do harm that none of them does alone. Run `pced drain calendar`, and have one of them moved.

      - alert: PcedHistoryLost
        expr: increase(pced_history_lost_total[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: The history has a gap
          description: >-
            Free the disk under the state directory. Routers are served as before.

      - alert: PcedWebhookFailing
        expr: increase(pced_notification_failures_total[2m]) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A webhook does not take notifications
          description: >-
            The log names its host and the cause. pced keeps trying.

      - alert: PcedSessionDown
        expr: sum without (dialect) (pced_pcep_sessions) < max_over_time((sum without (dialect) (pced_pcep_sessions))[1h:1m])
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Fewer routers are connected than in the last hour
          description: >-
            The log's ended sessions name the router and the reason; `pced show sessions` lists those that
            remain. Check the way to the router, its timers, certificate and key.

      - alert: PcedBGPPeerDown
        expr: pced_bgp_peer_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: A BGP-LS peer is down
          description: >-
            Run `pced show peers` for its last error. Other peers still feed the topology.

      - alert: PcedTopologyStale
        expr: pced_topology_stale == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The topology is stale
          description: >-
            pced computes on the last network that it saw, and will miss failures. Run `pced show peers` and
            restore a BGP-LS session.

      - alert: PcedRiskCatalogueMismatch
        expr: sum without (kind) (pced_risk_catalogue_problems{kind=~"unmatched|ambiguous|unread"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Lines of the risk catalogue match no link, or several
          description: >-
            Paths may be called disjoint although they share those risks. `pced show topology` names the lines;
            correct them and send SIGHUP.

      - alert: PcedOverloaded
        expr: pced_overloaded_sessions > 0 or sum without (urgency) (pced_control_queued_lsps{urgency="repair"}) > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Requests or repairs wait for too long
          description: >-
            Look for a router that floods in `pced show sessions`. Otherwise add cores, or lower search.budget.

      - alert: PcedVerifierFailure
        expr: sum without (origin) (increase(pced_verification_failures_total[30m])) > 0
        labels: {severity: critical}
        annotations:
          summary: The verifier refused an answer
          description: >-
            No router got that answer, but one went without a path. This is a fault in pced: report it with the
            log's error line and /api/v1/topology.

      - alert: PcedStoreFailing
        expr: increase(pced_store_write_failures_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Changes by operators cannot be stored
          description: >-
            They are refused, and routers are still served. Free the disk under the state directory, or restore
            etcd.

      - alert: PcedStoreLostData
        expr: pced_store_data_lost == 1
        labels: {severity: critical}
        annotations:
          summary: The store has lost data
          description: >-
            It came back empty, older or replaced. What ran stays in force, and changes are refused. `pced show` tells
            how they differ. Import a backup, or run `pced intent confirm`.

      - alert: PcedStoreRewritten
        expr: increase(pced_store_rewrites_total[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: The store's file was deleted or damaged while in use
          description: >-
            pced wrote it anew, and nothing is lost. Find what touched the state directory. To restore a backup, import
            it.

      - alert: PcedEtcdFull
        expr: pced_ha_etcd_full == 1
        labels: {severity: warning}
        annotations:
          summary: etcd is at its quota
          description: >-
            LSPs are repaired, but intent cannot be changed. Compact and defragment etcd, and run `etcdctl alarm disarm`.

      - alert: PcedLogDropped
        expr: increase(pced_log_dropped_lines_total[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Lines of the log were dropped
          description: >-
            Whatever reads pced's standard error is too slow, or has ended. Routers are served as before.

      - alert: PcedEtcdUnreachable
        expr: pced_ha_etcd_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The daemon has lost etcd
          description: >-
            It changes nothing, and LSPs keep their paths. Restore etcd, or stop this daemon if another one
            leads.

      - alert: PcedNoLeader
        expr: sum by (job) (pced_ha_leader) != 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Not exactly one daemon leads
          description: >-
            Without a leader nothing is repaired: check etcd and each daemon's log. With two, the daemons use
            different etcd clusters or prefixes.

      - alert: PcedCertificateExpiring
        expr: pced_pcep_certificate_expiry_timestamp_seconds > 0 < time() + 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: The PCEPS certificate expires within two weeks
          description: >-
            Routers will refuse new sessions then. Replace the certificate and its key, and send SIGHUP.

      - alert: PcedPanic
        expr: increase(pced_control_panics_total[30m]) > 0 or increase(pced_worker_panics_total[30m]) > 0 or increase(pced_pcep_panics_total[30m]) > 0 or increase(pced_bgp_panics_total[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: A panic was contained
          description: >-
            A search, a session or the controller was started again. This is a fault in pced: report it with the
            stack trace in the log.
