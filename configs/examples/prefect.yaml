# Tracks a fleet every night, on a process work pool. From the folder that holds this file:
#   prefect work-pool create enginelife --type process
#   prefect deploy --all
#   prefect worker start --pool enginelife
deployments:
  - name: nightly
    entrypoint: enginelife.flows.track.track_fleet
    parameters:
      fleet: /data/fleet # as the worker sees it
      settle_s: 10
    schedules:
      - cron: "0 2 * * *"
    concurrency_limit: 1
    work_pool:
      name: enginelife
