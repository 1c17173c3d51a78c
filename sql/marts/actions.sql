-- Grain: one thing to do before the next run.
with given as (from fill_actions union all by name from purchase_actions union all by name from plant_actions),

ranked as (
    select
        * replace (
            ['urgent', 'this_week', 'can_wait'][urgency] as urgency,
            if(sku is not null and quantity is not null, 'jars', unit) as unit,
            nullif(value_at_stake, 0) as value_at_stake
        ),
        row_number() over (
            order by urgency, due_date, value_at_stake desc, jars_at_stake desc, kind, order_id, sku, component, site, instruction
        ) as rank
    from given
)

select *, format('{} {} If ignored: {}', instruction, reason, if_ignored) as message from ranked order by rank
