"""The formats of workbooks, and whether the formulas in them were calculated."""
