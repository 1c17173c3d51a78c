"""The Prefect flows."""

from fillplan_base.packages import search_path

__path__ = search_path(__name__)
