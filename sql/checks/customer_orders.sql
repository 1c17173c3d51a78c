/*
name = "orders_within_limit"
level = "critical"
expect_column_values_to_be_between = { column = "jars", max_value = 1_000_000_000 }
problem = "the rows of {sku} add up to {jars:,} jars, above the limit of 1,000,000,000."
remedy = "Correct them."
*/
select sku, max(quantity) as jars from staging.customer_orders group by sku order by sku;

/*
name = "order_in_life"
level = "warning"
expect_column_values_to_not_be_null = { column = "sold_as" }
column = "week"
problem = "{sku} is not on sale in {week}, and has no successor that is, so this order is left out."
remedy = "Correct the week, or the product's first_sale_week or last_sale_week."
*/
with outside as (
    select orders.source_row, week_header, sku, week, week > sold_until as is_after
    from raw.customer_orders as orders join lives using (sku)
    where left_out is null and quantity > 0 and week not between sold_from and sold_until
)

select outside.source_row, week_header, outside.sku, week, min(heir.sku) as sold_as
from outside
left join lineage on ancestor = outside.sku and is_after
left join lives as heir on heir.sku = lineage.sku and week between heir.sold_from and heir.sold_until
group by all
order by week;

/*
name = "past_orders_readable"
level = "warning"
only_with = ["is_extra"]
expect_column_values_to_be_null = { column = "unread" }
problem = "{unread} cannot be read, so this past order for {sku} is not taken off its sales."
remedy = "Correct it, or remove the row."
*/
-- Past rows are not checked otherwise.
select
    source_row,
    sku,
    case
        when is_extra_fault is not null then is_extra_text
        when quantity is null or quantity > 1e9 then coalesce(quantity_text, '')
        when coalesce(unit_fault, base_unit_fault) is not null then coalesce(unit_text, base_unit_text)
    end as unread
from raw.customer_orders semi join staging.products using (sku)
where left_out = 'past' and coalesce(verdict, 'closed') = 'closed' and (is_extra or is_extra_fault is not null);
