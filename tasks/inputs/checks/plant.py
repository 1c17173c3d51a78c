"""The checks of the rules of the plant. Each is made only if the input asks for its rule."""

from tasks.inputs.checks.sql_check import SqlCheck

PLANT = (
    SqlCheck(
        "min_hours_within_hours",
        "critical",
        ("sites",),
        "{min_hours_per_week_text} is more than the {hours_per_week:g} hours that {site} has in a "
        "week. Lower it, or raise hours_per_week.",
        column="min_hours_per_week",
        most=0,
        only_with=("min_hours_per_week",),
    ),
    SqlCheck(
        "min_hours_have_work",
        "warning",
        ("sites", "products", "forecast"),
        "the minimums add up to {minimum:,.1f} hours a week, but the forecast takes {work:,.1f} "
        "hours of filling at most, and nothing is filled just to make work. Lower "
        "min_hours_per_week, or find the sites other work.",
        most=0,
        only_with=("min_hours_per_week",),
    ),
    SqlCheck(
        "extra_hours_on_top",
        "warning",
        ("sites",),
        "{extra_hours_text} comes on top of the {hours_per_week:g} hours of {site}, so it may work "
        "{most:g} in a week. Give only the hours that it can add.",
        column="extra_hours",
        most=0,
        only_with=("extra_hours",),
    ),
    SqlCheck(
        "extra_hours_priced",
        "warning",
        ("sites",),
        "the extra hours of {site} have no extra_hour_cost, so the plan takes them as freely as "
        "regular ones. Fill it in, with 0 if that is right.",
        column="extra_hours",
        least=1,
        only_with=("extra_hours",),
    ),
    SqlCheck(
        "extra_hours_offered",
        "warning",
        ("sites",),
        "{site} has a price or a notice for extra hours, but no extra_hours, so none are planned. "
        "Fill them in, with 0 if that is right.",
        least=1,
        only_with=("extra_hour_cost", "extra_notice_weeks"),
    ),
    SqlCheck(
        "extra_notice_in_horizon",
        "warning",
        ("sites",),
        "with a notice of {extra_notice_weeks} weeks, {site} can work no extra hour in the "
        "{horizon_weeks} weeks to plan. If it is in days, write it in weeks.",
        column="extra_notice_weeks",
        least=1,
        only_with=("extra_notice_weeks",),
    ),
    SqlCheck(
        "components_can_limit",
        "warning",
        ("products",),
        "components_limit_fills does nothing, as no product takes a component that has a lead "
        "time. Give components with their lead_time_weeks and a bill_of_materials, or remove the "
        "setting.",
        least=1,
        only_with=("components_limit_fills",),
    ),
    SqlCheck(
        "shelf_life_has_dates",
        "warning",
        ("inventory", "products"),
        "min_shelf_life_weeks does nothing, as no stock has a date. Add a column best_before, or "
        "remove min_shelf_life_weeks.",
        least=1,
        only_with=("min_shelf_life_weeks",),
    ),
    SqlCheck(
        "shelf_life_leaves_stock",
        "warning",
        ("inventory", "products"),
        "with a min_shelf_life_weeks of up to {weeks}, {unsellable:,} of the {dated:,} jars that "
        "have a date cannot be sold at all, and are planned again. If it is in days, write it in "
        "weeks.",
        most=0.5,
        only_with=("min_shelf_life_weeks",),
    ),
    SqlCheck(
        "max_stock_in_jars",
        "warning",
        ("inventory",),
        "the stock of {stock:,} jars is over twice the max_stock of {max_stock:,}. That setting "
        "counts jars: if it is in crates or pallets, convert it.",
        most=0,
        only_with=("max_stock",),
    ),
    SqlCheck(
        "max_stock_holds_buffers",
        "warning",
        ("products",),
        "the buffers alone come to {buffers:,} jars in {week}, above the max_stock of "
        "{max_stock:,}. Raise max_stock, or lower safety_stock or buffer_weeks.",
        most=0,
        only_with=("max_stock",),
    ),
)
