// Jars, stock value and out-of-stocks by week.
{
  const mark = {
    type: "scatter",
    name: "Smoothing band",
    color: COLOURS.ink,
    symbol: "rect",
    z: 4,
  };
  const edge = (column) => ({
    ...mark,
    data: weekly(column),
    symbolSize: [Math.min(34, (0.7 * byId("jars-chart").clientWidth) / WEEKS.length), 1.5],
  });
  const hasBand = weekly("band_low").some((jars) => jars != null);
  const hasKits = weekly("to_kits").some(Boolean);
  const withKits = PLAN.weeks.map((week) => week.demand + week.to_kits);
  weekChart(
    "jars-chart",
    [
      bars("Filled", weekly("jars_filled"), COLOURS.sky),
      line("Demand", weekly("demand"), COLOURS.red, {
        showSymbol: true,
        symbol: "circle",
        symbolSize: 5,
        z: 5,
      }),
      ...(hasKits ? [line("With jars for kits", withKits, COLOURS.purple, { ...DASHED, z: 5 })] : []),
      ...(hasBand ? [edge("band_high"), edge("band_low")] : []),
    ],
    {
      legend: {
        data: [
          "Filled",
          "Demand",
          ...(hasKits ? [{ name: "With jars for kits", itemStyle: { opacity: 0 } }] : []),
          { name: mark.name, icon: "path://M0 0h18v1.5H0zM0 8h18v1.5H0z" },
        ],
      },
      tooltip: { valueFormatter: (jars) => number(jars) },
    },
  );

  const values = [
    bars("Products", weekly("inventory_value"), COLOURS.sky, { stack: "value" }),
    bars("Waiting", weekly("waiting_value"), COLOURS.orange, { stack: "value", itemStyle: STRIPED }),
    bars("Components", weekly("component_value"), COLOURS.green, { stack: "value", itemStyle: DOTTED }),
  ].filter(({ data }) => data.some(Boolean));
  if (values.length) {
    // The legend also says when it is only one of them.
    weekChart("value-chart", values, { legend: { show: true }, grid: { top: 30 } });
  } else {
    noChart("value-chart", "There is no stock that has a unit cost.");
  }

  const isThin = (product, at) =>
    !product.lost_sales[at] && product.closing_stock[at] < product.buffer_target[at];
  const thin = WEEKS.map((_, at) => PLAN.products.filter((product) => isThin(product, at)).length);
  if ([...thin, ...weekly("out_of_stock_skus")].some(Boolean)) {
    weekChart(
      "out-chart",
      [
        bars("Out of stock", weekly("out_of_stock_skus"), COLOURS.red, { stack: "products" }),
        bars("Below buffer", thin, COLOURS.sky, { stack: "products", itemStyle: STRIPED }),
      ],
      { yAxis: { minInterval: 1 } },
    );
  } else {
    const which = UNFORECAST.size ? "product with a forecast" : "product";
    noChart("out-chart", `No ${which} runs out or closes below its buffer.`);
  }
}
