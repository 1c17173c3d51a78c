// The orders to place, and the stock of the component that is chosen.
{
  const choice = byId("component");
  const spells = groupBy(PLAN.spells, "component");
  const show = (one) => {
    choice.value = one.component;
    byId("component-title").textContent =
      one.name === one.component ? one.name : `${one.name} (${one.component})`;
    byId("component-facts").textContent = dotted(
      `${quantityOf({ quantity: one.stock, unit: one.unit })} in stock at the start of ${WEEKS[0]}`,
      `lead time of ${count(one.lead_time_weeks, "week")}`,
      one.supplier && `from ${one.supplier}`,
    );
    const coming = bars("Returns, receipts", one.coming_anyway, COLOURS.green, {
      stack: "in",
      itemStyle: DOTTED,
    });
    const expired = bars("Expired", one.expired, COLOURS.orange, { itemStyle: STRIPED });
    weekChart("component-chart", [
      ...(one.coming_anyway.some(Boolean) ? [coming] : []),
      bars("New orders", one.arrivals, COLOURS.sky, { stack: "in" }),
      ...(one.expired.some(Boolean) ? [expired] : []),
      line("Closing stock", one.closing_stock, COLOURS.ink),
      line("Used", one.required, COLOURS.red, DASHED),
    ]);
    byId("component-notes").replaceChildren(spellNotes(spells.get(one.component) ?? []));
  };
  choice.append(
    ...PLAN.components.map(
      (one) => new Option(one.name + (one.shortage ? " (short)" : ""), one.component),
    ),
  );
  const coded = (code) => PLAN.components.find((one) => one.component === code);
  const first =
    PLAN.components.find((one) => one.shortage) ??
    coded(PLAN.orders[0]?.component) ??
    PLAN.components[0];
  followChoices(["component"], (code) => show(coded(code) ?? first));
  choice.oninput = () => choose({ component: choice.value, at: "component-card" });

  const orders = [];
  for (const line of PLAN.orders) {
    if (line.order_total != null) orders.push({ ...line, lines: [] });
    orders.at(-1).lines.push(line);
  }
  const item = (line) =>
    element("div", {}, `${quantityOf(line)} of `, componentLink(line), ` for ${shortWeek(line.arrival_week)}`);
  const week = (order) => (order.week === WEEKS[0] ? element("strong", {}, order.week) : order.week);
  const columns = [
    ["Order in", week, TIGHT],
    ...(orders[0]?.order_id ? [["Number", (order) => order.order_id, TIGHT]] : []),
    ["Supplier and lines", (order) => [element("strong", {}, order.supplier), ...order.lines.map(item)], NAME],
    ["Total", (order) => number(order.order_total), NUMBER],
  ];
  const texts = ({ order_id, supplier, week, lines }) =>
    [order_id, supplier, week, ...lines.flatMap((line) => [line.component, line.name])];
  follow(["order-search"], () =>
    showList("order-list", columns, matching("order-search", orders, texts), {
      shown: 8,
      none: orders.length ? undefined : "Stock, receipts and returns leave nothing to order.",
    }),
  );
}
