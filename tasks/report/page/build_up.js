// What a product's demand is made of: its life, its forecast, events, overrides and orders.

const PARTS = [
  ["events", "Events"],
  ["override", "Override"],
  ["orders", "Orders"],
];
const FIGURES = ["events", "override", "orders", "ordered"];
const PARTS_BY_PRODUCT = bySku(PLAN.demand_parts);
const EVENTS_BY_WEEK = groupBy(PLAN.events, "week");
const SUCCESSORS = new Map(PLAN.products.map((product) => [product.replaces, product]));

const signed = (jars) => (jars ? `${jars > 0 ? "+" : "−"}${number(Math.abs(jars))}` : "");
const noForecastTag = () => element("span", { className: "tag warning" }, "No forecast");

/** The product, those that it replaces and those that replace it, which share one history. */
function familyOf(product) {
  const family = new Set([product]);
  for (const { sku, replaces } of family) {
    for (const other of [PRODUCTS.get(replaces), SUCCESSORS.get(sku)]) if (other) family.add(other);
  }
  return [...family];
}

function eventsOf(products, week) {
  const applies = ({ sku }) => sku == null || products.some((product) => product.sku === sku);
  return [...new Set((EVENTS_BY_WEEK.get(week) ?? []).filter(applies).map((one) => one.event))];
}

/** The names of the chart's events, which would overprint on it. */
function showEvents(product) {
  const named = (products) => (week) => eventsOf(products, week).map((name) => ({ name, week }));
  const events = [
    ...DATA.sales_weeks.flatMap(named(familyOf(product))),
    ...WEEKS.flatMap(named([product])),
  ];
  const told = [...groupBy(events, "name")].map(([name, group]) => {
    const weeks = group.map((one) => one.week);
    const inBrief = `${weeks.length} weeks up to ${weeks.at(-1)}`;
    return `${name} (${weeks.length > 3 ? inBrief : weeks.join(", ")})`;
  });
  const more = told.length > 5 ? `, and ${told.length - 5} earlier` : "";
  const text = told.length ? `Events: ${told.slice(-5).join("; ")}${more}.` : "";
  byId("product-events").replaceChildren(withWholeWeeks(text));
}

/** Sentences on its launch and end, and on a forecast that it lacks. */
function lifeOf({ sku, replaces, first_sale_week: first, last_sale_week: last }) {
  const successor = SUCCESSORS.get(sku);
  return [
    UNFORECAST.has(sku) && [noForecastTag(), " The demand and stock below leave out its sales. "],
    first && `${first < WEEKS[0] ? "Launched" : "To be launched"} in ${first}. `,
    replaces && ["Replaces ", productLink(replaces), ", and goes by its past sales too. "],
    last && `${last < WEEKS[0] ? "Delisted" : "To be delisted"} after ${last}. `,
    successor && ["Replaced by ", productLink(successor.sku), "."],
  ]
    .flat()
    .filter(Boolean);
}

/** By week: base + events + override = forecast, and that + orders = demand. */
function buildUp(product) {
  const parts = PARTS_BY_PRODUCT.get(product.sku) ?? {};
  return product.demand.map((demand, at) => {
    const [events, override, orders, ordered] = FIGURES.map((part) => parts[part]?.[at] ?? 0);
    const [week, forecast] = [WEEKS[at], demand - orders];
    const [base, names] = [forecast - override - events, eventsOf([product], week)];
    return { week, names, base, events, override, forecast, orders, demand, ordered };
  });
}

function showBuildUp(product) {
  const parts = PARTS_BY_PRODUCT.get(product.sku);
  byId("build-up").hidden = !parts;
  if (!parts) return;
  const weeks = buildUp(product);
  const sum = (part) => [part, total(weeks.map((one) => one[part]))];
  const all = Object.fromEntries(["base", "demand", ...FIGURES].map(sum));
  const when = ({ week, names }) =>
    week
      ? [shortWeek(week), element("span", { className: "code" }, ` ${names.join(", ")}`)]
      : "Total";
  const column = ([part, name]) => [name, (one) => signed(one[part]), NUMBER];
  const ordered = ["Already ordered", (one) => (one.ordered ? number(one.ordered) : ""), NUMBER];
  const columns = [
    ["Week", when],
    ["Forecast", (one) => number(one.base), NUMBER],
    ...PARTS.filter(([part]) => parts[part]).map(column),
    ["Demand", (one) => number(one.demand), NUMBER],
    ...(parts.ordered ? [ordered] : []),
  ];
  const changed = weeks.filter((one) => one.events || one.override || one.ordered);
  showList("build-up-list", columns, [all, ...changed], { shown: 8 });
}
