"""Why a fill is in its week.

Oats sell 100 a week from 300 in stock and want a buffer of 50, so week 2 is the first to need a
fill. North fills 100 an hour, and has 10 hours a week. South may not fill oats.
"""

import duckdb
import pytest

from tasks.common.sql_files import read_sql
from tests.support.small_grocer import query

TABLES = """
    create schema solved;
    create schema staging;
    create table solved.weeks as select
        range as week_index, 'W' || range as week, 'planned' as phase,
        date '2024-01-01' + 7 * (range::integer - 1) as week_start,
        'W' || (range - 1) as smoothed_against, null::double as band_low, null::double as band_high,
        0.0::double as smoothing_excess
    from range(6);
    create table solved.product_weeks as select
        'oats' as sku, week_index, if(week_index = {week}, 400, 0) as filled, false as is_firm,
        greatest(0, 300 - 100 * least(week_index, {week}))
            + if(week_index > {week}, 400 - 100 * (week_index - {week}), 0) as opening_stock,
        100 as demand, filled as released, 0 as to_kits, 50 as buffer_target,
        greatest(0, 100 - opening_stock - filled) as lost_sales,
        if(opening_stock + filled <= 100, 50, 0) as shortfall
    from solved.weeks;
    create table products as select
        'oats' as sku, 'gluten' as allergens, 100 as jars_per_hour, 0.25 as setup_hours,
        null::int as max_lot, null::varchar as available_from, 0 as release_weeks;
    create table staging.kits (sku text, part text);
    create table sites as
        from (values ('North', 1, ''), ('South', 1, 'gluten')) _(site, speed, excluded_allergens);
    create table site_load as select
        site, week, 10.0 as hours_available, if(week_index = {week}, 4, 0) as filling_hours,
        0 as changeover_hours, 0 as min_hours
    from sites, solved.weeks;
    create table solved.jobs as select
        'oats' as sku, {week} as week_index, 'North' as site, 0 as start_hour, 4 as end_hour;
    create table solved.findings (sku text, week_index int, kind text, reason text);
    create table staging.fill_rates (sku text, site text, jars_per_hour double);
    create table staging.carried_fills (sku text, week text);
    create table staging.previous_fills (sku text, week text, quantity int);
    create table staging.previous_products (sku text, kept_weeks int, drop_cost double);
"""
FIRM = "update solved.product_weeks set is_firm = true where week_index = {};"
CLOSED = "update site_load set hours_available = 0 where site = 'North' and week = 'W{}';"
BUSY = "update site_load set filling_hours = 6 where site = 'North' and week = 'W2';"
SHORT = "insert into solved.findings values ('oats', 2, 'thin_buffer', '{}');"
KEPT = """
    insert into staging.previous_fills values ('oats', 'W1', 300);
    insert into staging.previous_products values ('oats', {}, 100);
"""
# With rice, every week fills 1,000 jars.
EVEN = """
    insert into solved.product_weeks by name
    select 'rice' as sku, week_index, 1000 - filled as filled, true as is_firm
    from solved.product_weeks;
    update solved.weeks set band_low = 1000 / (1 + {0}), band_high = 1000 / (1 - {0})
    where week_index > 0;
"""
CASES = [
    (1, FIRM.format(1), "firm_order", "A firm order fixes it."),
    (
        1,
        FIRM.format(1) + "insert into staging.carried_fills values ('oats', 'W1')",
        "carried",
        "Carried over from the previous plan, since the week is frozen.",
    ),
    (2, "", "needed", "Without it, W2 would close below the buffer."),
    (
        4,
        "update solved.weeks set phase = 'frozen' where week_index < 4",
        "frozen_weeks",
        "Needed as early as W2, but W4 is the first week after the frozen ones.",
    ),
    (4, "update products set available_from = 'W4'", "bulk_not_available", "its bulk is there."),
    (4, "update products set available_from = 'W3'", "chosen", "chose W4, for no single cause."),
    (3, CLOSED.format(2), "sites_closed", "but in an earlier week its sites are closed."),
    (3, SHORT.format("component"), "component", "a component is lacking."),
    (3, SHORT.format("part"), "part", "the jars that go into it are lacking."),
    (3, SHORT.format("cheaper"), "cheaper", "it would cost more than it saves."),
    (1, FIRM.format(2), "other_order", "a firm order fixes what it gets."),
    (
        1,
        "update products set max_lot = 400;"
        "update solved.product_weeks set filled = 100 where week_index = 2",
        "max_lot",
        "its lot would exceed its max_lot.",
    ),
    (
        0,
        CLOSED.format(1) + BUSY,
        "not_enough_hours",
        "Not needed until W2, but in a later week its sites are closed, or its sites have too few "
        "regular hours left.",
    ),
    (0, BUSY, "chosen", "Not needed until W2; the search chose W0, for no single cause."),
    (1, BUSY + "insert into staging.fill_rates values ('oats', 'North', 200)", "chosen", "cause."),
    (1, EVEN.format(0.05), "smoothing", "it would make the weeks less even."),
    (1, EVEN.format(0.9), "chosen", "cause."),
    (1, "update site_load set min_hours = 3", "steady_work", "below its minimum hours."),
    (1, KEPT.format(2), "kept", "the week that it had in the earlier plan."),
    (1, KEPT.format(1), "chosen", "cause."),
]


def explained(week, change):
    with duckdb.connect() as db:
        db.execute(read_sql("macros.sql") + TABLES.format(week=week) + change)
        mart = read_sql("marts/fill_reasons.sql")
        [row] = db.sql(f"select needed_in, reason, message from ({mart})").fetchall()
    return row


@pytest.mark.parametrize(("week", "change", "reason", "ending"), CASES, ids=range(len(CASES)))
def test_the_reason_follows_from_the_data(week, change, reason, ending):
    needed_in, found, message = explained(week, change)
    assert (needed_in, found, message[-len(ending) :]) == ("W2", reason, ending)


def test_a_fill_in_the_first_week_may_be_late_by_its_wait():
    late = """
        update products set release_weeks = 3;
        update solved.product_weeks set
            released = if(week_index = 3, 400, 0),
            opening_stock = [300, 200, 100, 0, 300, 200][week_index + 1],
            shortfall = if(week_index = 2, 50, 0)
    """
    assert explained(0, late) == (
        "W2",
        "release",
        "Needed as early as W2, but W0 is the first week of the plan. "
        "Its jars wait until 2024-W03.",
    )


def test_a_fill_that_nothing_needs_says_so():
    assert explained(1, "update solved.product_weeks set demand = 0") == (
        None,
        "not_needed",
        "No demand or buffer in the plan needs it.",
    )


def test_each_published_fill_has_the_week_that_a_replay_without_it_finds(first_plan):
    reasons = "select sku, week, needed_in from production_plan left join fill_reasons"
    fills = query(first_plan, f"{reasons} using (sku, week)")
    assert len(fills) >= 3
    for sku, week, needed_in in fills:
        weeks = (
            "select week, opening_stock, filled, demand, buffer_target from inventory_projection"
        )
        weeks = query(first_plan, f"{weeks} where sku = ? order by week", sku)
        stock, short = weeks[0][1], []
        for label, _, filled, demand, buffer in weeks:
            stock += filled * (label < week) - demand
            is_short, stock = stock < buffer, max(0, stock)
            if short and label <= week and not is_short:
                short = []  # that shortage is over
            short += [label] * is_short
        assert needed_in == next(iter(short), None)
