// The list of products, and the stock curve of the one that is chosen.

const SPELLS_BY_PRODUCT = groupBy(PLAN.spells, "sku");
const JOBS_BY_PRODUCT = groupBy(PLAN.jobs, "sku");
const EXPIRING_BY_PRODUCT = groupBy(PLAN.expiring, "sku");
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
  const series = [
    bars("Filled", product.filled, COLOURS.sky, { stack: "jars" }),
    ...(product.lost_sales.some(Boolean) ? [lost] : []),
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
  byId("product-buffer")?.replaceChildren(
    element("strong", {}, `Buffer: ${count(product.buffer, "jar")}. `),
    BUFFER_REASONS.get(product.sku).reason,
  );
  const fills = (JOBS_BY_PRODUCT.get(product.sku) ?? []).map(
    (job) =>
      `${number(job.quantity)} in ${shortWeek(job.week)} at ${job.site}${job.is_firm ? " (firm)" : ""}`,
  );
  byId("product-notes").replaceChildren(
    note(fills.length ? `Fills: ${fills.join("; ")}.` : "No fills in these weeks."),
    spellNotes(SPELLS_BY_PRODUCT.get(product.sku) ?? []),
  );
}

function productFacts(product) {
  const expiring = total((EXPIRING_BY_PRODUCT.get(product.sku) ?? []).map((one) => one.quantity));
  return [
    `Category ${product.category}`,
    `${number(product.opening_stock + expiring)} in stock` +
      (expiring ? `, of which ${number(expiring)} will expire` : ""),
    `lots from ${number(product.min_lot)}` +
      (product.max_lot ? ` to ${number(product.max_lot)}` : "") +
      (product.lot_multiple > 1 ? ` in steps of ${number(product.lot_multiple)}` : ""),
    product.max_cover_weeks != null && `cover of ${count(product.max_cover_weeks, "week")} at most`,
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
  // The week that the buffers' reasons speak of, or the last one if all are frozen.
  const firstFree = PLAN.weeks.findIndex((week) => week.phase !== "frozen");
  for (const product of PLAN.products) {
    product.buffer = product.buffer_target.at(firstFree);
    product.risk = Math.max(...(FORECASTS.get(product.sku)?.risk_percent ?? [0]));
    product.lost = total(product.lost_sales);
    product.unforecast = UNFORECAST.get(product.sku)?.weekly_sales ?? 0;
    product.sells = product.unforecast || total(product.demand) / WEEKS.length;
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
  const columns = [
    ["Product", (product) => [code(product), link(product.name), " ", tag(product)], NAME],
    ["Stock", sparkline, "curve"],
    ["Sells a week", (product) => number(product.sells), NUMBER],
    ["Buffer", (product) => number(product.buffer), NUMBER],
    ...(byId("risk-chart") ? [["Risk", (product) => chanceOf(product.risk), NUMBER]] : []),
    ["Lost", (product) => (product.lost ? number(product.lost) : ""), NUMBER],
  ];
  const rowProperties = (product) => ({
    product,
    title: product.name,
    className: product === chosenProduct ? "chosen" : "",
    onclick: () => showProduct(product),
  });
  follow(["product-search", "product-order"], () => {
    const found = matching("product-search", PLAN.products, (one) => [
      one.sku,
      one.name,
      one.allergens,
    ]);
    const sorted = [...found].sort(orders[byId("product-order").value]);
    showList("product-list", columns, sorted, { shown: byId("sales-chart") ? 22 : 14, rowProperties });
    // A code that is typed in full wins over the longer ones that contain it.
    const first = PRODUCTS.get(byId("product-search").value.trim()) ?? sorted[0];
    if (first) showProduct(first);
  });
}
