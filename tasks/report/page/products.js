// The list of products, and the stock curve of the one that is chosen.

const SPELLS_BY_PRODUCT = groupBy(PLAN.spells, "sku");
const JOBS_BY_PRODUCT = groupBy(PLAN.jobs, "sku");
const EXPIRING_BY_PRODUCT = groupBy(PLAN.expiring.filter((one) => !one.fill_week), "sku");
let chosenProduct;

function showProduct(product) {
  chosenProduct = product;
  for (const row of byId("product-list").querySelectorAll("tbody tr")) {
    row.classList.toggle("chosen", row.product === product);
  }
  byId("product-title").textContent =
    product.name === product.sku ? product.sku : `${product.name} (${product.sku})`;
  byId("product-facts").textContent = productFacts(product).join(" · ");
  byId("product-life").replaceChildren(...lifeOf(product));
  if (byId("product-kits")) showKits(product);
  showEvents(product);
  showBuildUp(product);
  showCorrections(product);
  const lost = bars(
    "Lost",
    product.lost_sales.map((jars) => -jars),
    COLOURS.red,
    {
      stack: "jars",
      itemStyle: STRIPED,
      tooltip: { valueFormatter: (jars) => number(Math.abs(jars)) },
    },
  );
  const intoKits = bars("Into kits", product.into_kits, COLOURS.purple, { itemStyle: DOTTED });
  const waiting = line("Waiting", product.waiting, COLOURS.orange, { step: "middle" });
  const series = [
    bars("Filled", product.filled, COLOURS.sky, { stack: "jars" }),
    ...(product.lost_sales.some(Boolean) ? [lost] : []),
    ...[intoKits, waiting].filter(({ data }) => data),
    line("Closing stock", product.closing_stock, COLOURS.ink, {
      showSymbol: true,
      symbol: "circle",
      symbolSize: 4,
    }),
    line("Buffer", product.buffer_target, COLOURS.red, DASHED),
    line("Demand", product.demand, COLOURS.grey, { lineStyle: { type: "dotted" } }),
  ];
  weekChart("product-chart", series, { grid: byId("sales-chart") ? ALIGNED : {} });
  if (byId("sales-chart")) showSales(product);
  if (byId("risk-chart")) showRisk(product);
  byId("product-buffer")?.replaceChildren(...bufferOf(product));
  const fills = (JOBS_BY_PRODUCT.get(product.sku) ?? []).map(fillNote);
  byId("product-fills").replaceChildren(
    fills.length
      ? asOneTabStop(element("ul", { className: "notes" }, fills))
      : note("None in these weeks."),
  );
  byId("product-notes").replaceChildren(spellNotes(SPELLS_BY_PRODUCT.get(product.sku) ?? []));
}

/** What goes into the product, and what it goes into. */
function showKits({ sku }) {
  const columns = [
    ["Kit", (one) => productLink(one.sku), NAME],
    ["Takes", (one) => productLink(one.part), NAME],
    ["Per kit", (one) => one.per_kit.toLocaleString("en", { maximumSignificantDigits: 6 }), NUMBER],
    ["Jars in these weeks", (one) => number(one.quantity), NUMBER],
  ];
  const rows = PLAN.kits.filter((one) => one.sku === sku || one.part === sku);
  byId("product-kits").hidden = !rows.length;
  showList("product-kits", columns, rows, { shown: 6 });
}

/** The buffer differs by week, and its reason is for one of them. */
function bufferOf(product) {
  const { week, buffer_target, reason } = BUFFER_REASONS.get(product.sku);
  const [least, most] = [Math.min, Math.max].map((end) => end(...product.buffer_target));
  const range = least < most ? `from ${number(least)} to ${number(most)}` : number(most);
  const isSame = least === most && most === buffer_target;
  return [
    element("strong", {}, `Buffer in ${week}: ${count(buffer_target, "jar")}. `),
    reason,
    isSame ? "" : ` Week by week, it is ${range}.`,
  ];
}

function fillNote(job) {
  const { week, site, quantity, is_firm } = job;
  const what = `${number(quantity)} in ${shortWeek(week)} at ${site}${is_firm ? " (firm)" : ""}`;
  const why = withWholeWeeks(`. ${whyThatWeek(job) ?? ""}`);
  const release = job.sellable_from && `can be sold from ${job.sellable_from}`;
  const order = job.order_id && note(dotted(job.order_id, daysOf(job), release));
  return element("li", {}, link(what, { week, at: "schedule" }), why, order);
}

function productFacts(product) {
  const expiring = total((EXPIRING_BY_PRODUCT.get(product.sku) ?? []).map((one) => one.quantity));
  const stock = product.opening_stock + product.opening_waiting + expiring;
  const notForSale = [
    product.opening_waiting && `${number(product.opening_waiting)} wait for their release`,
    expiring && `${number(expiring)} will expire`,
  ].filter(Boolean);
  return [
    `Category ${product.category}`,
    `${number(stock)} in stock at the start of ${WEEKS[0]}` +
      (notForSale.length ? `, of which ${notForSale.join(" and ")}` : ""),
    `lots from ${number(product.min_lot)}` +
      (product.max_lot ? ` to ${number(product.max_lot)}` : "") +
      (product.lot_multiple > 1 ? ` in steps of ${number(product.lot_multiple)}` : ""),
    product.release_weeks && `released after ${count(product.release_weeks, "week")}`,
    product.shelf_life_weeks != null &&
      `shelf life of ${count(product.shelf_life_weeks, "week")}` +
        (product.min_shelf_life_weeks ? `, of which customers demand ${product.min_shelf_life_weeks}` : ""),
    product.cover_weeks != null && `cover of ${count(product.cover_weeks, "week")} at most`,
    product.available_from > WEEKS[0] && `bulk from ${product.available_from}`,
    allergensOf(product).join(", "),
  ].filter(Boolean);
}

/** The stock curve in small, with a block under each week that loses sales. */
function sparkline(product) {
  const [width, height] = [110, 22];
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const stock = [product.opening_stock, ...product.closing_stock];
  const [step, most] = [width / WEEKS.length, Math.max(1, ...stock)];
  const points = stock
    .map((jars, at) => `${at * step},${(height - 5) * (1 - jars / most) + 1}`)
    .join(" ");
  const lost = product.lost_sales
    .map((jars, at) => (jars ? `M${at * step} ${height - 2}h${step}` : ""))
    .join("");
  const svg = shape("svg", {
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    preserveAspectRatio: "none",
    fill: "none",
    "aria-hidden": true,
  });
  svg.append(
    shape("polyline", { points, stroke: COLOURS.blue, "stroke-width": 1.2 }),
    shape("path", { d: lost, stroke: COLOURS.red, "stroke-width": 4 }),
  );
  return svg;
}

{
  // The last week, if all are frozen.
  const firstFree = PLAN.weeks.findIndex((week) => week.phase !== "frozen");
  for (const product of PLAN.products) {
    product.buffer = product.buffer_target.at(firstFree);
    product.risk = Math.max(...(FORECASTS.get(product.sku)?.risk_percent ?? [0]));
    product.lost = total(product.lost_sales);
    product.unforecast = UNFORECAST.get(product.sku)?.weekly_sales ?? 0;
    product.sells =
      product.unforecast || total([...product.demand, ...(product.into_kits ?? [])]) / WEEKS.length;
    product.thin = total(
      product.buffer_target.map((buffer, at) => Math.max(0, buffer - product.closing_stock[at])),
    );
  }
  const orders = {
    trouble: (a, b) =>
      b.unforecast - a.unforecast || b.lost - a.lost || b.thin - a.thin || b.sells - a.sells,
    risk: (a, b) => b.risk - a.risk || b.sells - a.sells,
    demand: (a, b) => b.sells - a.sells,
    code: () => 0,
  };
  const code = (product) =>
    product.name !== product.sku && element("span", { className: "code" }, `${product.sku} `);
  const tag = (product) => product.unforecast > 0 && noForecastTag();
  const meanWaiting = ({ waiting }) => (waiting ? number(total(waiting) / WEEKS.length) : "");
  const columns = [
    ["Product", (product) => [code(product), nameLink(product), " ", tag(product)], NAME],
    ["Stock", sparkline, "curve"],
    [PLAN.kits.length ? "Used a week" : "Sells a week", (product) => number(product.sells), NUMBER],
    ...(PLAN.products.some((product) => product.waiting) ? [["Waiting", meanWaiting, NUMBER]] : []),
    [`Buffer, ${shortWeek(WEEKS.at(firstFree))}`, (product) => number(product.buffer), NUMBER],
    ...(byId("risk-chart") ? [["Risk", (product) => chanceOf(product.risk), NUMBER]] : []),
    ["Lost", (product) => (product.lost ? number(product.lost) : ""), NUMBER],
  ];
  const rowProperties = (product) => ({
    product,
    title: product.name,
    className: product === chosenProduct ? "chosen" : "",
    onclick: ({ target }) => target.closest("a") || target.closest("tr").querySelector("a").click(),
  });
  const list = () => {
    const sorted = [...PLAN.products].sort(orders[byId("product-order").value]);
    // A few digits are meant as a code, and would match many an order number.
    const isOrder = /^\s*(fp-|\d{8})/i.test(byId("product-search").value);
    const numbers = ({ sku }) => (isOrder && JOBS_BY_PRODUCT.get(sku)?.map((job) => job.order_id)) || [];
    const texts = (one) => [one.sku, one.name, one.allergens, ...numbers(one)];
    const found = matching("product-search", sorted, texts);
    showList("product-list", columns, found, { shown: byId("sales-chart") ? 22 : 14, rowProperties });
    return found;
  };
  const [first] = list();
  followChoices(["product"], (sku) => showProduct(PRODUCTS.get(sku) ?? first));
  byId("product-search").oninput = byId("product-order").oninput = () => {
    const [best] = list();
    if (best) choose({ product: best.sku, at: "product" }, { isTyped: true });
  };
}
