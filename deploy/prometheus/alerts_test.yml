# promtool test rules alerts_test.yml
# In each test the fault begins in the fifth minute.
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - name: PcedDown
    interval: 1m
    input_series:
      - {series: 'up{job="pced",instance="a"}', values: 1x4 0x30}
    alert_rule_test:
      - {eval_time: 5m, alertname: PcedDown, exp_alerts: []}
      - eval_time: 6m
        alertname: PcedDown
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: pced does not answer
              description: >-
                LSPs keep their paths, but nothing repairs them. Read the daemon's log and start it again; a
                restart moves no valid LSP.

  - name: PcedGroupNotDisjoint
    interval: 1m
    input_series:
      - {series: 'pced_groups{job="pced",instance="a",state="shared"}', values: 0x4 2x30}
      - {series: 'pced_groups{job="pced",instance="a",state="disjoint"}', values: 9x34}
    alert_rule_test:
      - {eval_time: 9m, alertname: PcedGroupNotDisjoint, exp_alerts: []}
      - eval_time: 10m
        alertname: PcedGroupNotDisjoint
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Groups share a risk, or cannot be shown not to
              description: >-
                Run `pced show groups --state shared` (and `unverified`). A risk that is proved unavoidable
                needs a new link or a repaired one; any other needs the members delegated.

  - name: PcedLSPWithoutPath
    interval: 1m
    input_series:
      - {series: 'pced_lsps{job="pced",instance="a",condition="no-path"}', values: 0x4 1x30}
      - {series: 'pced_lsps{job="pced",instance="a",condition="routed"}', values: 9x34}
    alert_rule_test:
      - {eval_time: 5m, alertname: PcedLSPWithoutPath, exp_alerts: []}
      - eval_time: 6m
        alertname: PcedLSPWithoutPath
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: LSPs have no working path
              description: >-
                Run `pced show lsps --condition no-path` (and `broken`), which names the constraint that blocks
                each. Mend the link, end the drain or loosen the constraint.

  - name: PcedLSPBreaksConstraint
    interval: 1m
    input_series:
      - {series: 'pced_lsps_violating{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 6m, alertname: PcedLSPBreaksConstraint, exp_alerts: []}
      - eval_time: 7m
        alertname: PcedLSPBreaksConstraint
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: LSPs break a hard constraint
              description: >-
                Run `pced show lsps --violating`. The IGP may have taken one through what it excludes, or what it avoids
                has been renamed. Mend the link, or correct the name.

  - name: PcedGroupOutage
    interval: 1m
    input_series:
      - {series: 'pced_groups_outage{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 5m, alertname: PcedGroupOutage, exp_alerts: []}
      - eval_time: 6m
        alertname: PcedGroupOutage
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: Groups have no member that works
              description: >-
                Their services are down, and not merely unprotected. Run `pced show groups --outage`, and
                `pced group show` for what blocks each member.

  - name: PcedLinkOverbooked
    interval: 1m
    input_series:
      - {series: 'pced_links_overbooked{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 9m, alertname: PcedLinkOverbooked, exp_alerts: []}
      - eval_time: 10m
        alertname: PcedLinkOverbooked
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: LSPs book more bandwidth than a link has
              description: >-
                pced has moved all that it can. Run `pced show lsps --overbooked`, and add capacity or delegate those
                that it may not move.

  - name: PcedSessionDown
    interval: 1m
    input_series:
      - {series: 'pced_pcep_sessions{job="pced",instance="a",dialect="frr"}', values: 3x4 2x30}
      - {series: 'pced_pcep_sessions{job="pced",instance="a",dialect="standard"}', values: 1x34}
    alert_rule_test:
      - {eval_time: 6m, alertname: PcedSessionDown, exp_alerts: []}
      - eval_time: 7m
        alertname: PcedSessionDown
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Fewer routers are connected than in the last hour
              description: >-
                The log's ended sessions name the router and the reason; `pced show sessions` lists those that
                remain. Check the way to the router, its timers, certificate and key.

  - name: PcedBGPPeerDown
    interval: 1m
    input_series:
      - {series: 'pced_bgp_peer_up{job="pced",instance="a",peer="192.0.2.9"}', values: 1x4 0x30}
    alert_rule_test:
      - {eval_time: 6m, alertname: PcedBGPPeerDown, exp_alerts: []}
      - eval_time: 7m
        alertname: PcedBGPPeerDown
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning, peer: 192.0.2.9}
            exp_annotations:
              summary: A BGP-LS peer is down
              description: >-
                Run `pced show peers` for its last error. Other peers still feed the topology.

  - name: PcedTopologyStale
    interval: 1m
    input_series:
      - {series: 'pced_topology_stale{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 5m, alertname: PcedTopologyStale, exp_alerts: []}
      - eval_time: 6m
        alertname: PcedTopologyStale
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: The topology is stale
              description: >-
                pced computes on the last network that it saw, and will miss failures. Run `pced show peers` and
                restore a BGP-LS session.

  - name: PcedRiskCatalogueMismatch
    interval: 1m
    input_series:
      - {series: 'pced_risk_catalogue_problems{job="pced",instance="a",kind="unmatched"}', values: 0x4 1x30}
      - {series: 'pced_risk_catalogue_problems{job="pced",instance="a",kind="down"}', values: 1x34}
    alert_rule_test:
      - {eval_time: 14m, alertname: PcedRiskCatalogueMismatch, exp_alerts: []}
      - eval_time: 15m
        alertname: PcedRiskCatalogueMismatch
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Lines of the risk catalogue match no link, or several
              description: >-
                Paths may be called disjoint although they share those risks. `pced show topology` names the
                lines; correct them and send SIGHUP.

  - name: PcedOverloaded
    interval: 1m
    input_series:
      - {series: 'pced_overloaded_sessions{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 6m, alertname: PcedOverloaded, exp_alerts: []}
      - eval_time: 7m
        alertname: PcedOverloaded
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Requests or repairs wait for too long
              description: >-
                Look for a router that floods in `pced show sessions`. Otherwise add cores, or lower
                search.budget.

  - name: PcedVerifierFailure
    interval: 1m
    input_series:
      - {series: 'pced_verification_failures_total{job="pced",instance="a",origin="request"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedVerifierFailure, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedVerifierFailure
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: The verifier refused an answer
              description: >-
                No router got that answer, but one went without a path. This is a fault in pced: report it with
                the log's error line and /api/v1/topology.

  - name: PcedStoreFailing
    interval: 1m
    input_series:
      - {series: 'pced_store_write_failures_total{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedStoreFailing, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedStoreFailing
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Changes by operators cannot be stored
              description: >-
                They are refused, and routers are still served. Free the disk under the state directory, or
                restore etcd.

  - name: PcedStoreLostData
    interval: 1m
    input_series:
      - {series: 'pced_store_data_lost{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedStoreLostData, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedStoreLostData
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: The store has lost data
              description: >-
                It came back empty, older or replaced. What ran stays in force, and changes are refused. `pced show` tells
                how they differ. Import a backup, or run `pced intent confirm`.

  - name: PcedStoreRewritten
    interval: 1m
    input_series:
      - {series: 'pced_store_rewrites_total{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedStoreRewritten, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedStoreRewritten
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: The store's file was deleted or damaged while in use
              description: >-
                pced wrote it anew, and nothing is lost. Find what touched the state directory. To restore a backup, import
                it.

  - name: PcedEtcdFull
    interval: 1m
    input_series:
      - {series: 'pced_ha_etcd_full{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedEtcdFull, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedEtcdFull
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: etcd is at its quota
              description: >-
                LSPs are repaired, but intent cannot be changed. Compact and defragment etcd, and run `etcdctl alarm disarm`.

  - name: PcedLogDropped
    interval: 1m
    input_series:
      - {series: 'pced_log_dropped_lines_total{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedLogDropped, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedLogDropped
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Lines of the log were dropped
              description: >-
                Whatever reads pced's standard error is too slow, or has ended. Routers are served as before.

  - name: PcedEtcdUnreachable
    interval: 1m
    input_series:
      - {series: 'pced_ha_etcd_up{job="pced",instance="a"}', values: 1x4 0x30}
    alert_rule_test:
      - {eval_time: 5m, alertname: PcedEtcdUnreachable, exp_alerts: []}
      - eval_time: 6m
        alertname: PcedEtcdUnreachable
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: The daemon has lost etcd
              description: >-
                It changes nothing, and LSPs keep their paths. Restore etcd, or stop this daemon if another one
                leads.

  - name: PcedNoLeader
    interval: 1m
    input_series:
      - {series: 'pced_ha_leader{job="pced",instance="a"}', values: 1x4 0x30}
    alert_rule_test:
      - {eval_time: 5m, alertname: PcedNoLeader, exp_alerts: []}
      - eval_time: 6m
        alertname: PcedNoLeader
        exp_alerts:
          - exp_labels: {job: pced, severity: critical}
            exp_annotations:
              summary: Not exactly one daemon leads
              description: >-
                Without a leader nothing is repaired: check etcd and each daemon's log. With two, the daemons
                use different etcd clusters or prefixes.

  - name: PcedCertificateExpiring
    interval: 1m
    input_series:
      - {series: 'pced_pcep_certificate_expiry_timestamp_seconds{job="pced",instance="a"}', values: 0x4 86400x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedCertificateExpiring, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedCertificateExpiring
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: The PCEPS certificate expires within two weeks
              description: >-
                Routers will refuse new sessions then. Replace the certificate and its key, and send SIGHUP.

  - name: PcedPanic
    interval: 1m
    input_series:
      - {series: 'pced_worker_panics_total{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedPanic, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedPanic
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: A panic was contained
              description: >-
                A search, a session or the controller was started again. This is a fault in pced: report it with
                the stack trace in the log.

  - name: PcedServiceImpaired
    interval: 1m
    input_series:
      - {series: 'pced_services{job="pced",instance="a",state="down"}', values: 0x4 1x30}
      - {series: 'pced_services{job="pced",instance="a",state="disjoint"}', values: 9x34}
    alert_rule_test:
      - {eval_time: 5m, alertname: PcedServiceImpaired, exp_alerts: []}
      - eval_time: 6m
        alertname: PcedServiceImpaired
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: critical}
            exp_annotations:
              summary: Services are down, or have lost a leg
              description: >-
                Run `pced service list --state degraded,down`, and `pced service show` for what is to blame.

  - name: PcedLinkNearlyFull
    interval: 1m
    input_series:
      - {series: 'pced_link_booked_ratio_max{job="pced",instance="a"}', values: 0.9x4 0.95x30}
    alert_rule_test:
      - {eval_time: 19m, alertname: PcedLinkNearlyFull, exp_alerts: []}
      - eval_time: 20m
        alertname: PcedLinkNearlyFull
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: A link is over 90% booked
              description: >-
                Run `pced show links --over 90` for who books it. Add capacity, or give some LSPs a lower priority.

  - name: PcedFailureWouldOverbook
    interval: 1m
    input_series:
      - {series: 'pced_sweep_link_booked_ratio_max{job="pced",instance="a"}', values: 1x4 1.2x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedFailureWouldOverbook, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedFailureWouldOverbook
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: A single failure would overbook a link
              description: >-
                The latest `pced whatif sweep` found that. Run it again for the link and the failure.

  - name: PcedProposalsWaiting
    interval: 1m
    input_series:
      - {series: 'pced_proposals{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 19m, alertname: PcedProposalsWaiting, exp_alerts: []}
      - eval_time: 20m
        alertname: PcedProposalsWaiting
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Moves wait for approval
              description: >-
                Run `pced proposal list`, and approve or reject each.

  - name: PcedDrainsConflict
    interval: 1m
    input_series:
      - {series: 'pced_drain_conflicts{job="pced",instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {eval_time: 9m, alertname: PcedDrainsConflict, exp_alerts: []}
      - eval_time: 10m
        alertname: PcedDrainsConflict
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: Planned drains conflict
              description: >-
                Together they do harm that none of them does alone. Run `pced drain calendar`, and have one of them
                moved.

  - name: PcedHistoryLost
    interval: 1m
    input_series:
      - {series: 'pced_history_lost_total{job="pced",instance="a"}', values: 0x4 7x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: PcedHistoryLost, exp_alerts: []}
      - eval_time: 5m
        alertname: PcedHistoryLost
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: The history has a gap
              description: >-
                Free the disk under the state directory. Routers are served as before.

  - name: PcedWebhookFailing
    interval: 1m
    input_series:
      - {series: 'pced_notification_failures_total{job="pced",instance="a"}', values: 0x4 2+2x30}
    alert_rule_test:
      - {eval_time: 9m, alertname: PcedWebhookFailing, exp_alerts: []}
      - eval_time: 10m
        alertname: PcedWebhookFailing
        exp_alerts:
          - exp_labels: {job: pced, instance: a, severity: warning}
            exp_annotations:
              summary: A webhook does not take notifications
              description: >-
                The log names its host and the cause. pced keeps trying.
