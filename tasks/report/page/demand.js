// The chosen product's past sales and forecast, and its chance of a stock-out.
// Each has a chart of its own, since a week's sales are small beside the stock.

const bySku = (rows) => new Map(rows.map((row) => [row.sku, row]));
const SALES = bySku(PLAN.sales);
const FORECASTS = bySku(PLAN.forecasts);
const BUFFER_REASONS = bySku(PLAN.buffers);
/** The same margin for the charts that stand above each other, so that their weeks line up. */
const ALIGNED = { left: 44, outerBoundsMode: "none", bottom: 22 };

/** From whole per cents, neither end of which is certain. */
const chanceOf = (percent) => (percent < 1 ? "<1%" : percent > 99 ? ">99%" : `${percent}%`);

function showSales(product) {
  const past = DATA.sales_weeks;
  const { sold = past.map(() => null), empty_weeks = [] } = SALES.get(product.sku) ?? {};
  const { low, high, risk_percent, is_own } = FORECASTS.get(product.sku) ?? {};
  const weeks = [...past, ...WEEKS];
  const ahead = (values) => [...past.map(() => null), ...values];
  const forecast = is_own ? "Own forecast" : "Forecast";
  const empty = past.map((week, at) => (empty_weeks.includes(week) ? sold[at] : null));
  const unseen = { stack: "band", lineStyle: { opacity: 0 }, symbol: "none" };
  const widths = low?.map((jars, at) => high[at] - jars);
  const facts = (at) => {
    if (at < past.length) {
      const shelf = empty[at] == null ? "" : ", and the shelf was empty";
      return [sold[at] == null ? "No sales on record" : `Sold ${number(sold[at])}${shelf}`];
    }
    const week = at - past.length;
    return [
      `${forecast} ${number(product.demand[week])}`,
      low && `80% band ${number(low[week])} to ${number(high[week])}`,
      risk_percent && `Chance of a stock-out ${chanceOf(risk_percent[week])}`,
    ].filter(Boolean);
  };
  const legend = [
    "Sold",
    empty_weeks.length && "Empty shelf",
    { name: forecast, itemStyle: { opacity: 0 } },
    low && { name: "80% band", icon: "rect" },
  ];
  chart("sales-chart", {
    legend: { data: legend.filter(Boolean), type: "scroll", selectedMode: false },
    grid: { top: 28, ...ALIGNED },
    xAxis: { data: weeks },
    yAxis: { splitNumber: 3, minInterval: 1 },
    tooltip: {
      confine: true,
      formatter: ([{ dataIndex }]) =>
        element("div", { className: "lines" }, [weeks[dataIndex], ...facts(dataIndex)].join("\n")),
    },
    series: [
      bars("Sold", sold, COLOURS.grey),
      { type: "scatter", name: "Empty shelf", data: empty, color: COLOURS.red, symbol: "triangle" },
      line(forecast, ahead(product.demand), COLOURS.blue, { z: 4 }),
      ...(low
        ? [
            line("Low", ahead(low), COLOURS.sky, unseen),
            line("80% band", ahead(widths), "#bfe0f5", { ...unseen, areaStyle: { opacity: 0.8 } }),
          ]
        : []),
    ],
  });
}

function showRisk(product) {
  const percents = FORECASTS.get(product.sku).risk_percent;
  const most = [10, 20, 50, 100].find((top) => top >= Math.max(...percents));
  weekChart("risk-chart", [bars("Chance of a stock-out", percents, COLOURS.red)], {
    grid: { top: 8, ...ALIGNED },
    yAxis: { max: most, interval: most / 2, axisLabel: { formatter: "{value}%" } },
    tooltip: { valueFormatter: chanceOf },
  });
}
