// The plan's tables, and what the sections have in common.

const PLAN = Object.fromEntries(
  Object.entries(DATA.tables).map(([name, [columns, ...rows]]) => [
    name,
    rows.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]]))),
  ]),
);
const WEEKS = PLAN.weeks.map((week) => week.week);
const bySku = (rows) => new Map(rows.map((row) => [row.sku, row]));
const PRODUCTS = bySku(PLAN.products);
const UNFORECAST = bySku(PLAN.unforecast);
const FILL_REASONS = groupBy(PLAN.fill_reasons, "sku");

const byId = (id) => document.getElementById(id);
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const weekly = (column) => PLAN.weeks.map((week) => week[column]);
const count = (amount, thing) => `${number(amount)} ${thing}${amount === 1 ? "" : "s"}`;
const allergensOf = (row) => (row.allergens ? row.allergens.split("|") : []);
const note = (...text) => element("p", { className: "note" }, ...text);

/** Without its year, wherever that leaves no doubt. */
const shortWeek = (label) => (WEEKS.length > 52 ? label : label.slice(5));

function weeksOf({ first_week, last_week }) {
  return first_week === last_week ? first_week : `${first_week} to ${shortWeek(last_week)}`;
}

const withExtra = (used, regular, extra) =>
  `${number(used, 1)} of ${number(regular, 1)} h${extra ? ` and ${number(extra, 1)} extra` : ""}`;
const hoursOf = (site, at) =>
  withExtra(site.hours_used[at], site.hours_available[at], site.extra_hours[at]);

/** As in "Mon 14 Sep". The year is that of the week beside it. */
function dayOf(date) {
  const [weekday, day, month] = new Date(date).toUTCString().split(/,? /);
  return `${weekday} ${Number(day)} ${month}`;
}
/** Empty for a plan of an older release, which has no dates. */
const daysOf = (job) => [...new Set([job.start_date, job.end_date])].filter(Boolean).map(dayOf).join(" to ");
const dotted = (...parts) => parts.filter(Boolean).join(" · ");
const quantityOf = ({ quantity, unit }) => `${number(quantity, 2)}${unit ? ` ${unit}` : ""}`;

const whyThatWeek = ({ sku, week }) =>
  FILL_REASONS.get(sku)?.find((fill) => fill.week === week)?.message;

function groupBy(rows, column) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(row[column])) groups.set(row[column], []);
    groups.get(row[column]).push(row);
  }
  return groups;
}

const nameLink = ({ name, sku }) => link(name, { product: sku, at: "product" });
const componentLink = ({ name, component }) => link(name, { component, at: "component-card" });

/** A product's name, which leads to its stock curve, and its code. */
function productLink(sku, { withCode = true } = {}) {
  const product = PRODUCTS.get(sku);
  if (!product) return sku; // It was in the previous plan only.
  const code =
    withCode && product.name !== sku && element("span", { className: "code" }, ` ${sku}`);
  return element("span", { title: product.name }, nameLink(product), code);
}

function bars(name, data, colour, more = {}) {
  return { type: "bar", name, data, color: colour, barMaxWidth: 28, ...more };
}

function line(name, data, colour, more = {}) {
  return { type: "line", name, data, color: colour, showSymbol: WEEKS.length === 1, ...more };
}

/** Stripes or dots, so that no two bars differ by colour alone. */
const STRIPED = {
  decal: { color: "#ffffffb0", dashArrayX: [1, 0], dashArrayY: [2, 4], rotation: -0.8 },
};
const DOTTED = {
  decal: { color: "#ffffffb0", symbol: "circle", dashArrayX: [2, 2], dashArrayY: [2, 2] },
};
const DASHED = { lineStyle: { type: "dashed", width: 1.5 } };
const LIMIT = { step: "middle", lineStyle: { width: 1.5 } };

/** A colour behind some weeks. It needs `shadeAxis` and `SHADE_SCALE` as a chart's second axes. */
function shade(name, isShaded, colour) {
  const heights = isShaded.map((is) => (is ? 1 : null));
  return bars(name, heights, colour, {
    xAxisIndex: 1,
    yAxisIndex: 1,
    barWidth: "100%",
    barMaxWidth: null,
    silent: true,
    z: 0,
    tooltip: { show: false },
  });
}
const shadeAxis = (weeks) => ({ data: weeks, show: false, axisPointer: { show: false } });
const SHADE_SCALE = { show: false, min: 0, max: 1 };

/** A chart with the weeks along it and the frozen ones shaded. */
function weekChart(id, series, { legend = {}, yAxis = {}, grid = {}, ...more } = {}) {
  const frozen = PLAN.weeks.map((week) => week.phase === "frozen");
  // The legend would draw a dot on every line.
  const entry = ({ name, type, showSymbol }) => ({
    name,
    itemStyle: type === "line" && !showSymbol ? { opacity: 0 } : {},
  });
  const names = series.map(entry);
  return chart(id, {
    legend: { data: names, show: names.length > 1, ...legend },
    grid: { top: names.length > 1 ? 30 : 12, ...grid },
    xAxis: [{ data: WEEKS, axisLabel: { formatter: shortWeek } }, shadeAxis(WEEKS)],
    yAxis: [{ splitNumber: 4, ...yAxis }, SHADE_SCALE],
    series: [...series, shade("Frozen", frozen, "#eceff3")],
    ...more,
  });
}

for (const heading of document.querySelectorAll("section > h2")) {
  const warning = DATA.stale[heading.parentElement.id] ?? DATA.stale.fills;
  if (warning) heading.after(element("p", { className: "doubt" }, warning));
}

function noChart(id, why) {
  Object.assign(byId(id), { className: "chart empty", textContent: why, role: null });
}
