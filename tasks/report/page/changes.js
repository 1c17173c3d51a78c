// What differs from the previous plan: counted by week, and listed.
{
  const label = (kind) => kind[0].toUpperCase() + kind.slice(1);
  const byWeek = groupBy(PLAN.changes, "week");
  const counted = (kind, colour, itemStyle = {}) => {
    const counts = WEEKS.map(
      (week) => (byWeek.get(week) ?? []).filter((one) => one.change === kind).length,
    );
    return bars(label(kind), counts, colour, { stack: "fills", itemStyle });
  };
  weekChart(
    "changes-chart",
    [
      counted("moved", COLOURS.blue),
      counted("new", COLOURS.orange, DOTTED),
      counted("dropped", COLOURS.red, STRIPED),
      counted("resized", "#c3cbd4"),
    ],
    { yAxis: { minInterval: 1 } },
  );

  const signed = (jars) => (jars ? `${jars > 0 ? "+" : "−"}${number(Math.abs(jars))}` : "");
  const columns = [
    [
      "Change",
      (one) =>
        element(
          "span",
          { className: `tag ${one.is_frozen ? "warning" : ""}` },
          label(one.change),
          one.is_frozen && ", frozen",
        ),
    ],
    ["Product", (one) => productLink(one.sku)],
    ["Was in", (one) => one.previous_week, TIGHT],
    ["Is in", (one) => one.quantity > 0 && one.week, TIGHT],
    ["Jars before", (one) => one.previous_quantity > 0 && number(one.previous_quantity), NUMBER],
    ["Jars now", (one) => one.quantity > 0 && number(one.quantity), NUMBER],
    ["Difference", (one) => signed(one.quantity - one.previous_quantity), NUMBER],
  ];
  const isKind = filterBy("change-kind", "All changes", PLAN.changes, "change", label);
  follow(["change-search", "change-kind"], () => {
    const texts = (one) => [one.sku, one.name, one.week, one.previous_week];
    showList("change-list", columns, matching("change-search", PLAN.changes.filter(isKind), texts));
  });
}
