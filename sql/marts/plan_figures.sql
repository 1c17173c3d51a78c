-- Grain: one figure of a rule that the input asks for.
select rule, figure, value from solved.figures where is_on
