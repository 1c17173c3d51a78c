# The weekly deployment. docs/operations.md has the steps around it.
#   FILLPLAN_INPUT=/srv/fillplan/input FILLPLAN_OUT=/srv/fillplan/out prefect deploy --all
name: fillplan
prefect-version: 3.9.8

pull: []  # The worker runs the fillplan that is installed beside it.

deployments:
  - name: weekly
    entrypoint: flows.weekly.weekly_plan
    description: Plans the coming weeks every Monday morning, and publishes the plan and its KPIs.
    tags: [fillplan]
    parameters:
      input_path: "{{ $FILLPLAN_INPUT }}"
      out_dir: "{{ $FILLPLAN_OUT }}"
    schedules:
      - cron: "0 5 * * 1"
        timezone: Europe/Amsterdam
    # Prefect kills a run that holds such a limit if the server goes away. Runs take turns without
    # it: they lock the output folder, and the worker is started with --limit 1.
    concurrency_limit: null
    work_pool:
      name: fillplan
