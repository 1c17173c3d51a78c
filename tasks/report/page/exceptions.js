// The worst shortages for the answers, and the list of all exceptions.
{
  const componentNames = new Map(PLAN.components.map((one) => [one.component, one.name]));
  const whole = (spell) => (["overflow", "surplus"].includes(spell.kind) ? "All stock" : "All sites");
  const subject = (spell) =>
    spell.kind.startsWith("component_")
      ? componentNames.get(spell.component)
      : spell.sku != null
        ? productLink(spell.sku)
        : (spell.site ?? whole(spell));
  const reason = (spell) => DATA.reasons[spell.reason] ?? "";
  const size = (spell) =>
    `${number(spell.size, spell.kind === "smoothing_excess" ? 0 : 1)}${spell.site != null ? " h" : ""}`;

  const firstOfEach = (spells, column) =>
    [...groupBy(spells, column).values()].map(([first]) => first);
  const largest = (kind) =>
    PLAN.spells.filter((spell) => spell.kind === kind).sort((a, b) => b.size - a.size);
  const worst = [
    ...firstOfEach(largest("component_shortage"), "component").slice(0, 2),
    ...firstOfEach([...largest("stock_out"), ...largest("thin_buffer")], "sku"),
  ];
  if (worst.length) {
    const columns = [
      ["The worst", subject, NAME],
      ["", kindTag],
      ["From", (spell) => shortWeek(spell.first_week), TIGHT],
      ["Short", size, NUMBER],
      ["Why", reason, TIGHT],
    ];
    const rowProperties = (spell) => ({ title: spell.message });
    showList("worst", columns, worst.slice(0, 5), { rowProperties });
  }

  const columns = [
    ["Kind", kindTag],
    ["About", subject, NAME],
    ["Weeks", weeksOf, TIGHT],
    ["Size", size, NUMBER],
    ["Why", reason, TIGHT],
    ["What happens, and what would help", messageOf, PROSE],
  ];
  const isKind = filterBy(
    "exception-kind",
    "All kinds",
    PLAN.spells,
    "kind",
    (kind) => DATA.kinds[kind],
  );
  const isReason = filterBy(
    "exception-reason",
    "All reasons",
    PLAN.spells,
    "reason",
    (why) => DATA.reasons[why],
  );
  const texts = (spell) => [
    spell.sku,
    PRODUCTS.get(spell.sku)?.name ?? componentNames.get(spell.component),
    spell.site,
    spell.component,
    weeksOf(spell),
    spell.message,
  ];
  follow(["exception-search", "exception-kind", "exception-reason"], () => {
    const rows = matching("exception-search", PLAN.spells.filter(isKind).filter(isReason), texts);
    showList(
      "exception-list",
      columns,
      rows,
      PLAN.spells.length ? {} : { none: "There are none." },
    );
  });
}
