import pytest


def test_older_sales_under_a_misspelt_code_get_a_warning_that_names_the_likely_one(given):
    given.write(
        products="sku,unit_cost\nJAM,1\n",
        forecast="sku,week,quantity\nJAM,2026-W35,5\nJAM,2026-W36,5\n",
        inventory="sku,quantity\nJAM,0\n",
        sales_history="sku,week,quantity\njam,2025-W10,5\nTEA,2025-W10,5\nJAM,2026-W34,5\n",
    )
    [warning] = [line for line in given.warnings() if "not in products" in line]
    assert warning.startswith('sales_history.csv, row 2, column "sku": "jam" is not in products.')
    assert 'Did you mean "JAM"?' in warning


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        *((code, "unknown product") for code in ("jam 1", "JAM1", "870", "870.0", "Marmelade Mix")),
        *((code, "discontinued") for code in ("JAM-2", "0871", "Muesli Mix")),
    ],
)
def test_only_a_code_that_is_unlike_all_known_ones_counts_as_discontinued(read, code, reason):
    known = "JAM-1", "0870", "Marmalade Mix"
    found = read(f"sku,week,quantity\n{code},2025-W10,5\n", "sales_history", known=known)
    assert found.totals == {"planned": (0, 0), reason: (1, 5)}
