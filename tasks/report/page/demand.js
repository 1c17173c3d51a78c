// The chosen product's past sales and coming demand, and its chance of a stock-out.
// Each has a chart of its own, since a week's sales are small beside the stock.

const SALES = bySku(PLAN.sales);
const FORECASTS = bySku(PLAN.forecasts);
const BUFFER_REASONS = bySku(PLAN.buffers);
/** The same margin for the charts that stand above each other, so that their weeks line up. */
const ALIGNED = { left: 44, right: 28, outerBoundsMode: "none", bottom: 22 };

/** From whole per cents, neither end of which is certain. */
const chanceOf = (percent) => (percent < 1 ? "<1%" : percent > 99 ? ">99%" : `${percent}%`);

/** `all` has the sales of the product's family, which its forecast goes by. */
function pastWeeks(product) {
  const { sold = [], empty_weeks = [] } = SALES.get(product.sku) ?? {};
  const family = familyOf(product);
  const corrections = CORRECTIONS_BY_PRODUCT.get(product.sku) ?? [];
  return DATA.sales_weeks.map((week, at) => {
    const sellers = family
      .map(({ sku, name }) => ({ sku, name, jars: SALES.get(sku)?.sold[at] }))
      .filter(({ jars }) => jars != null);
    const correction = corrections.find((one) => one.week === week);
    const all = correction?.sold ?? (sellers.length ? total(sellers.map((one) => one.jars)) : null);
    const others = sellers.filter(({ sku, jars }) => jars && sku !== product.sku);
    const isEmpty = empty_weeks.includes(week);
    const shelf = isEmpty ? ", and the shelf was empty" : "";
    return {
      week,
      all,
      own: others.length ? (sold[at] ?? 0) : all,
      counted: correction?.counted,
      isEmpty,
      names: eventsOf(family, week),
      facts: [
        all == null ? "No sales on record" : `Sold ${number(all)}${shelf}`,
        ...others.map(({ name, jars }) => `Of these, ${number(jars)} of ${name}`),
        correction && `Counted as ${number(correction.counted)}`,
        correction && DATA.corrections[correction.reason],
      ],
    };
  });
}

function comingWeeks(product, forecast) {
  const { low, high, risk_percent } = FORECASTS.get(product.sku) ?? {};
  return buildUp(product).map((one, at) => ({
    ...one,
    low: low?.[at],
    high: high?.[at],
    facts: [
      `${forecast} ${number(one.base)}`,
      ...PARTS.map(([part, name]) => one[part] && `${name} ${signed(one[part])}`),
      one.demand !== one.base && `Demand ${number(one.demand)}`,
      one.ordered && `Already ordered ${number(one.ordered)}`,
      low && `80% band ${number(low[at])} to ${number(high[at])}`,
      risk_percent && `Chance of a stock-out ${chanceOf(risk_percent[at])}`,
    ],
  }));
}

const jarsIn = (week) => week.all ?? week.demand ?? 0;

/** Where to cut off a corrected week or an order that would flatten the others, if any does. */
function ceilingOf(past, coming) {
  const usual = Math.max(
    ...past.filter((one) => one.counted == null).map(jarsIn),
    ...coming.map((one) => (one.high ?? one.demand) - one.orders),
  );
  const isFlat = usual > 0 && [...past, ...coming].some((one) => jarsIn(one) > 2 * usual);
  return isFlat ? 1.25 * usual : null;
}

function marks(name, data, color, symbol, more = {}) {
  const look = { symbolSize: 8, itemStyle: { opacity: 1 }, z: 5 };
  return { type: "scatter", name, data, color, symbol, ...look, ...more };
}

/** An arrow with its figure for each week that is off the chart. */
function cutOff(weeks, cut) {
  const arrow = (jars) =>
    cut(jars) === jars ? null : { value: cut(jars), symbolRotate: jars < 0 ? 180 : 0 };
  const formatter = ({ dataIndex }) => number(jarsIn(weeks[dataIndex]));
  const look = { fontSize: 11, color: COLOURS.ink, textBorderColor: "white", textBorderWidth: 4 };
  return marks("Cut off", weeks.map(jarsIn).map(arrow), COLOURS.ink, "arrow", {
    label: { show: true, position: "top", distance: 2, formatter, ...look },
    z: 6,
  });
}

function showSales(product) {
  const forecast = FORECASTS.get(product.sku)?.is_own ? "Own forecast" : "Forecast";
  const [past, coming] = [pastWeeks(product), comingWeeks(product, forecast)];
  const weeks = [...past, ...coming];
  const ceiling = ceilingOf(past, coming);
  const cut = (jars) => (jars == null ? null : Math.max(0, Math.min(ceiling ?? jars, jars)));
  const drawn = (column, isShown = () => true) =>
    weeks.map((one) => (isShown(one) ? cut(one[column]) : null));
  const between = (lower, upper) =>
    weeks.map((one) => (one[upper] == null ? null : cut(one[upper]) - cut(one[lower])));
  const isBuiltUp = coming.some((one) => one.demand !== one.base);
  const stacked = { stack: "jars", z: 3 };
  const band = { stack: "band", lineStyle: { opacity: 0 }, symbol: "none" };
  const relatives = between("own", "all").map((jars) => jars || null);
  const kin = [product.replaces && "Predecessor", SUCCESSORS.has(product.sku) && "Successor"];
  const hasEvent = weeks.map((one) => one.names.length > 0);
  const isEmpty = (one) => one.isEmpty;
  const isOverridden = (one) => one.override;
  const isOrdered = (one) => one.ordered;
  const shown = [
    bars("Sold", drawn("own"), COLOURS.grey, stacked),
    bars(kin.filter(Boolean).join(" or "), relatives, COLOURS.grey, { ...stacked, itemStyle: STRIPED }),
    marks("Empty shelf", drawn("all", isEmpty), COLOURS.red, "triangle"),
    marks("Counted", drawn("counted"), COLOURS.ink, "emptyCircle"),
    shade("Event", hasEvent, "#f3dcea"),
    line(forecast, drawn("base"), COLOURS.blue, { z: 4, ...(isBuiltUp && DASHED) }),
    line("Demand", isBuiltUp ? drawn("demand") : [], COLOURS.blue, { z: 4 }),
    bars("Ordered", drawn("ordered", isOrdered), COLOURS.orange, stacked),
    marks("Override", drawn("forecast", isOverridden), COLOURS.green, "diamond"),
    line("80% band", between("low", "high"), "#bfe0f5", { ...band, areaStyle: { opacity: 0.8 } }),
  ].filter(({ data }) => data.some((jars) => jars != null));
  const entry = ({ name, type, areaStyle }) =>
    areaStyle ? { name, icon: "rect" } : { name, itemStyle: type === "line" ? { opacity: 0 } : {} };
  const labels = weeks.map((one) => one.week);
  chart("sales-chart", {
    legend: { data: shown.map(entry), left: 0, itemGap: 8, padding: 2, selectedMode: false },
    grid: { top: ceiling ? 40 : 28, ...ALIGNED },
    xAxis: [{ data: labels }, shadeAxis(labels)],
    yAxis: [
      { splitNumber: 3, minInterval: 1, max: ceiling, axisLabel: { showMaxLabel: !ceiling } },
      SHADE_SCALE,
    ],
    tooltip: {
      confine: true,
      formatter: ([{ dataIndex }]) => {
        const { week, names, facts } = weeks[dataIndex];
        const lines = [week, ...names, ...facts].filter(Boolean);
        return element("div", { className: "lines tip" }, lines.join("\n"));
      },
    },
    series: [line("Low", drawn("low"), COLOURS.sky, band), ...shown, cutOff(weeks, cut)],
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
