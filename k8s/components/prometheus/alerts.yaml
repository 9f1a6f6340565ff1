# Every process reports the whole system's state, so the rules take the maximum.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: ionogrid
spec:
  groups:
    - name: ionogrid
      rules:
        - alert: IonogridMapStale
          expr: >-
            max by (namespace, region) (ionogrid_map_age_seconds{profile="realtime"})
            > 3 * max by (namespace, region) (ionogrid_map_cadence_seconds{profile="realtime"})
          for: 5m
          labels: { severity: critical }
          annotations:
            summary: The realtime map of {{ $labels.region }} is more than three cadences old.
            description: Run `ionogrid status` to see whether data, orbits or a stage is missing.
        # Maps go on for 20 minutes after their data stops. This suits streams: drop it where files feed realtime.
        - alert: IonogridDataOutage
          expr: >-
            max by (namespace, region) (ionogrid_data_age_seconds{profile="realtime"})
            > 2 * max by (namespace, region) (ionogrid_map_cadence_seconds{profile="realtime"}) + 30
          labels: { severity: critical }
          annotations:
            summary: The realtime maps of {{ $labels.region }} have had no new data for over two cadences.
            description: Run `ionogrid status` to see which streams or stations are silent.
        - alert: IonogridDisturbance
          expr: >-
            max by (namespace, region) (ionogrid_disturbance_event_level{profile="realtime"}) > 0
          labels: { severity: warning }
          annotations:
            summary: The ionosphere over {{ $labels.region }} is disturbed, at level {{ $value }} of 3.
            description: The map page and /v1/disturbances give the reasons and the area.
        # Two hours suits streams and hourly files. Raise it for daily files.
        - alert: IonogridStationSilent
          expr: >-
            max by (namespace, station) (ionogrid_station_lag_seconds) > 7200
          for: 10m
          labels: { severity: warning }
          annotations:
            summary: Station {{ $labels.station }} has sent nothing for two hours.
            description: Check its receiver and its source.
        - alert: IonogridJobsFailed
          expr: >-
            max by (namespace, stage) (ionogrid_failed_jobs) > 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: The {{ $labels.stage }} has set {{ $value }} jobs aside.
            description: Run `ionogrid status` for the reason, mend that, and run `ionogrid retry`.
        - alert: IonogridStageMissing
          expr: >-
            max by (namespace, stage) (ionogrid_services) == 0
          for: 2m
          labels: { severity: critical }
          annotations:
            summary: No service is running for the {{ $labels.stage }}.
            description: Check its pods. Its work waits, and nothing is lost but streams' data.
        - alert: IonogridStreamDown
          expr: >-
            max by (namespace, stream) (ionogrid_stream_up) == 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: The stream {{ $labels.stream }} is not sending.
            description: Run `ionogrid status` for the cause.
        - alert: IonogridOutputFailing
          expr: >-
            max by (namespace, region, profile) (ionogrid_output_failing) > 0
          for: 2m
          labels: { severity: critical }
          annotations:
            summary: The {{ $labels.profile }} files of {{ $labels.region }} cannot be written.
            description: Run `ionogrid status` for the cause, mend that, and run `ionogrid retry`.
        # A bulk load holds files back for up to half an hour.
        - alert: IonogridOutputLate
          expr: >-
            max by (namespace, region, profile) (ionogrid_output_delay_seconds) > 2400
          labels: { severity: warning }
          annotations:
            summary: The {{ $labels.profile }} files of {{ $labels.region }} are over 40 minutes behind their maps.
            description: Run `ionogrid status` to see the publisher's queue.
        # Services differ during every rollout, so this waits for longer than one takes.
        - alert: IonogridConfigurationDiffers
          expr: >-
            max by (namespace) (ionogrid_services_with_other_configuration) > 0
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: Some services have a configuration that is not in force.
            description: Run `ionogrid status` for the services and the keys, and finish the rollout or roll it back.
        - alert: IonogridDatabaseFault
          expr: >-
            max by (namespace, cause) (ionogrid_database_fault) > 0
          for: 1m
          labels: { severity: critical }
          annotations:
            summary: PostgreSQL refuses work ({{ $labels.cause }}).
            description: Free its disk or its connections, or make it writable. Jobs wait, and then go on by themselves.
        - alert: IonogridDatabaseConnectionsLow
          expr: >-
            min by (namespace) (ionogrid_database_free_connections) < 5
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: PostgreSQL has only {{ $value }} connections left.
            description: Lower IONOGRID_DB_CONNECTIONS or the replicas, raise max_connections, or use a pooler.
        # Each process reports this of itself.
        - alert: IonogridRelayDown
          expr: >-
            min by (namespace, pod) (ionogrid_relay_up) == 0
          for: 2m
          labels: { severity: critical }
          annotations:
            summary: The pod {{ $labels.pod }} cannot pass work to the queues.
            description: Its log gives the cause. Check that Redis answers, and is neither full nor read-only.
        # Without the database the metrics above vanish, and their alerts fall silent.
        - alert: IonogridUnobserved
          expr: >-
            absent(ionogrid_database_up == 1)
          for: 5m
          labels: { severity: critical }
          annotations:
            summary: No scraped service reaches PostgreSQL.
            description: Check the database, the pods and the scraping.
