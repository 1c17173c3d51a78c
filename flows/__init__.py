"""The Prefect flows."""

from fillplan_base.packages import keep_analytics_off, search_path

__path__ = search_path(__name__)
keep_analytics_off()
