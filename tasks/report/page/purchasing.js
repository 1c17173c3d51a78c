// The orders to place, and the stock of the component that is chosen.
{
  const choice = byId("component");
  const spells = groupBy(PLAN.spells, "component");
  const show = (one) => {
    choice.value = one.component;
    byId("component-title").textContent =
      one.name === one.component ? one.name : `${one.name} (${one.component})`;
    byId("component-facts").textContent =
      `${number(one.stock, 2)} in stock at the start of ${WEEKS[0]} · lead time of ${count(one.lead_time_weeks, "week")}`;
    const coming = bars("Returns, receipts", one.coming_anyway, COLOURS.green, {
      stack: "in",
      itemStyle: DOTTED,
    });
    weekChart("component-chart", [
      ...(one.coming_anyway.some(Boolean) ? [coming] : []),
      bars("New orders", one.arrivals, COLOURS.sky, { stack: "in" }),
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

  const columns = [
    [
      "Order in",
      (order) => (order.week === WEEKS[0] ? element("strong", {}, order.week) : order.week),
      TIGHT,
    ],
    [
      "Component",
      ({ name, component }) => link(name, { component, at: "component-card" }),
      NAME,
    ],
    ["Quantity", (order) => number(order.quantity, 2), NUMBER],
    ["Arrives", (order) => order.arrival_week, TIGHT],
    ["Cost", (order) => number(order.cost), NUMBER],
  ];
  showList("order-list", columns, PLAN.orders, {
    none: "Stock, receipts and returns leave nothing to order.",
  });
}
