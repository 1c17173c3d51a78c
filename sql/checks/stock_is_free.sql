-- Observed: the jars whose status says that they may not be sold.
select min(source_row) as source_row, stock_status, sum(quantity) as observed
from raw.inventory
where left_out is null
    and regexp_matches(stock_status, '\b(blocked|quarantin|damaged|expired|hold|reject|scrap)', 'i')
group by stock_status
