"""The steps of the flows: all reading and writing happens here."""

from fillplan_base.packages import keep_analytics_off, search_path

__path__ = search_path(__name__)
keep_analytics_off()
