-- Grain: one table of the input, and one reason for which its rows were planned or left out.
from staging.input_totals
