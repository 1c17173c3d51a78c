"""Settings for the files that an ERP imports."""

from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from tasks.settings.base import SettingsGroup

ExportFormat = Literal["csv", "odoo", "erpnext"]


class ExportSettings(SettingsGroup):
    erpnext_company: str | None = None
    """The company of the Material Requests, by its name in ERPNext."""
    erpnext_warehouse: str | None = None
    """The warehouse that takes the filled jars, such as `Finished Goods - GR`."""
    erpnext_component_warehouse: str | None = None
    """The warehouse that takes the components. Without it, `erpnext_warehouse`."""
    erpnext_uom: str = Field(default="Nos", min_length=1)
    """ERPNext's name for the unit of jars, and of components that have no `unit`."""
    erpnext_naming_series: str = Field(default="MAT-MR-.YYYY.-", min_length=1)
    """A series of Material Request. ERPNext requires one, though the ID is fillplan's number."""
    export_to: ExportFormat | None = None  # last, so that its validator sees the others
    """Also write the week's orders to `latest/orders/`, in this [format](erp.md)."""

    @field_validator("export_to")
    @classmethod
    def _has_what_it_needs(cls, to: str | None, info: ValidationInfo) -> str | None:
        missing = [
            key for key in ("erpnext_company", "erpnext_warehouse") if not info.data.get(key)
        ]
        if to == "erpnext" and missing:
            raise ValueError(f"needs {' and '.join(missing)}, as named in ERPNext")
        return to
