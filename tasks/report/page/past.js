// What happened in the weeks before the plan, beside what was projected.
{
  const weeks = PLAN.past_weeks.slice(-104);
  const past = (column) => weeks.map((week) => week[column]);
  const pastChart = (id, series, { yAxis = {}, ...more } = {}) =>
    chart(id, {
      legend: { data: series.map(({ name }) => name) },
      xAxis: {
        data: past("week"),
        axisLabel: { formatter: (week) => (weeks.length > 52 ? week : week.slice(5)) },
      },
      yAxis: { splitNumber: 4, ...yAxis },
      series,
      ...more,
    });
  const dots = { showSymbol: true, symbol: "circle", symbolSize: 6 };
  const squares = { ...DASHED, showSymbol: true, symbol: "emptyRect", symbolSize: 6 };
  const triangles = { showSymbol: true, symbol: "triangle", symbolSize: 8 };
  const counted = (column) => weeks.map((week) => (week.is_stock_stale ? null : week[column]));
  const whole = { yAxis: { minInterval: 1 } };

  const stacked = { stack: "value" };
  const components = counted("component_value");
  // A projection has the same parts as the bar beside it.
  const projected = weeks.map((week) =>
    week.component_value != null && week.projected_component_value == null
      ? null
      : week.projected_inventory_value + (week.component_value == null ? 0 : week.projected_component_value),
  );
  pastChart("past-value-chart", [
    bars("Products", counted("inventory_value"), COLOURS.sky, stacked),
    ...(components.some(Boolean)
      ? [bars("Components", components, COLOURS.green, { ...stacked, itemStyle: DOTTED })]
      : []),
    line("Projected", projected, COLOURS.ink, squares),
  ]);
  pastChart(
    "past-out-chart",
    [
      bars("Real", counted("out_of_stock_skus"), COLOURS.red),
      line("Projected", past("projected_out_of_stock_skus"), COLOURS.ink, squares),
    ],
    whole,
  );
  if (past("forecast_error").some((share) => share != null)) {
    const percent = (share) => (share == null ? "–" : `${number(100 * share, 1)}%`);
    pastChart(
      "past-error-chart",
      [
        line("Error", past("forecast_error"), COLOURS.blue, dots),
        ...(past("better_forecast").some(Boolean)
          ? [line("Own forecast's error", past("own_forecast_error"), COLOURS.green, triangles)]
          : []),
        line("Bias", past("forecast_bias"), COLOURS.orange, squares),
      ],
      { yAxis: { axisLabel: { formatter: percent } }, tooltip: { valueFormatter: percent } },
    );
  } else {
    noChart("past-error-chart", "Stock alone cannot show this. Give a sales_history table.");
  }
  const unclear = weeks.map(
    (week) => week.fills_planned - week.fills_done - week.fills_in_part - week.fills_not_done,
  );
  const fills = (name, counts, colour, itemStyle = {}) =>
    bars(name, counts, colour, { stack: "fills", itemStyle });
  pastChart(
    "past-fills-chart",
    [
      fills("Done", past("fills_done"), COLOURS.blue),
      fills("In part", past("fills_in_part"), COLOURS.orange, DOTTED),
      fills("Not done", past("fills_not_done"), COLOURS.red, STRIPED),
      fills("Unclear", unclear, "#c3cbd4"),
    ],
    whole,
  );

  const SHORT = { not_done: "Fill not done", in_part: "Fill in part" };
  const rows = PLAN.past_products.map((row) => ({
    ...row,
    trouble: SHORT[row.fill_status] ?? (row.is_out_of_stock ? "Ran out" : null),
  }));
  rows.sort((a, b) => b.week.localeCompare(a.week) || !a.trouble - !b.trouble);
  const jars = (column) => (row) => number(row[column]);
  const columns = [
    ["Week", (row) => row.week, TIGHT],
    ["Product", (row) => productLink(row.sku), NAME],
    ["", (row) => row.trouble && element("span", { className: "tag warning" }, row.trouble)],
    ["Forecast", jars("forecast"), NUMBER],
    ["Sold", jars("sales"), NUMBER],
    ["Order", (row) => row.order_id, TIGHT],
    ["To fill", (row) => row.planned_fill > 0 && number(row.planned_fill), NUMBER],
    ["Filled", (row) => row.planned_fill > 0 && number(row.jars_done), NUMBER],
    ["Result is", (row) => row.fill_source, TIGHT],
    ["Stock projected", jars("projected_stock"), NUMBER],
    ["Real stock", jars("actual_stock"), NUMBER],
  ];
  const isKind = filterBy("past-kind", "All products", rows, "trouble", (trouble) => trouble);
  follow(["past-search", "past-kind"], () => {
    const texts = (row) => [row.sku, row.name, row.week, row.order_id];
    showList("past-list", columns, matching("past-search", rows.filter(isKind), texts));
  });
}
