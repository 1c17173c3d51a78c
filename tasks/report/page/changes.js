// What differs from the previous plan, and from this week's last run: counted by week, and listed.
{
  const label = (kind) => kind[0].toUpperCase() + kind.slice(1);
  const byWeek = groupBy(PLAN.changes, "week");
  const counted = (kind, colour, itemStyle = {}) => {
    const counts = WEEKS.map(
      (week) => (byWeek.get(week) ?? []).filter((one) => one.change === kind).length,
    );
    return bars(label(kind), counts, colour, { stack: "fills", itemStyle });
  };
  const kinds = [
    counted("moved", COLOURS.blue),
    counted("new", COLOURS.orange, DOTTED),
    counted("dropped", COLOURS.red, STRIPED),
    counted("resized", "#c3cbd4"),
    counted("relocated", COLOURS.ink),
    counted("reordered", COLOURS.green, STRIPED),
  ].filter((kind) => kind.data.some(Boolean));
  if (kinds.length) {
    const legend = { show: true, itemWidth: 10, itemGap: 6, textStyle: { fontSize: 11 } };
    const options = { legend, grid: { top: 30 }, yAxis: { minInterval: 1, splitNumber: 2 } };
    weekChart("changes-chart", kinds, options);
  }

  const signed = (jars) => (jars ? `${jars > 0 ? "+" : "−"}${number(Math.abs(jars))}` : "");
  const site = ({ site, previous_site: before }) =>
    site && before && site !== before ? `${before} → ${site}` : (site ?? before);
  const place = (one) =>
    one.change === "reordered" ? `${one.site}, job ${one.previous_position} → ${one.position}` : site(one);
  const reason = (one) => DATA.change_reasons[one.reason];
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
    ["Product", (one) => productLink(one.sku), NAME],
    ["Was in", (one) => one.previous_week, TIGHT],
    ["Is in", (one) => one.quantity > 0 && one.week, TIGHT],
    ["Jars before", (one) => one.previous_quantity > 0 && number(one.previous_quantity), NUMBER],
    ["Jars now", (one) => one.quantity > 0 && number(one.quantity), NUMBER],
    ["Difference", (one) => signed(one.quantity - one.previous_quantity), NUMBER],
    ["Site", place, "site"],
    ["Why", reason, PROSE],
  ];
  const texts = (one) => [one.sku, one.name, one.week, one.previous_week, site(one), reason(one)];
  for (const [name, rows] of Object.entries({ change: PLAN.changes, edit: PLAN.rerun_changes })) {
    if (!rows.length) continue;
    const isKind = filterBy(`${name}-kind`, "All changes", rows, "change", label);
    follow([`${name}-search`, `${name}-kind`], () => {
      showList(`${name}-list`, columns, matching(`${name}-search`, rows.filter(isKind), texts));
    });
  }
}
