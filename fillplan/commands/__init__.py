"""The commands. Each imports what is heavy only once it runs, so `--help` is quick."""

from fillplan_base.packages import prefer_own_packages

prefer_own_packages()  # before any command imports `tasks`
