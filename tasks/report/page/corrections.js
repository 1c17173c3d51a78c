// The past weeks that the forecast does not take as they were sold.

const CORRECTIONS_BY_PRODUCT = groupBy(PLAN.corrections, "sku");

/** In words, since a chart's tooltips are not on paper. */
function showCorrections(product) {
  const corrections = CORRECTIONS_BY_PRODUCT.get(product.sku) ?? [];
  const told = corrections
    .slice(0, 3)
    .sort((a, b) => a.week.localeCompare(b.week))
    .map(({ week, sold, counted, reason }) =>
      note(
        element("strong", {}, `${week}: sold ${number(sold)}, counted as ${number(counted)}. `),
        `${DATA.corrections[reason]}.`,
      ),
    );
  const more = corrections.length - told.length;
  const others = more ? `The chart marks ${count(more, "more corrected week")}. ` : "";
  const how = `${others}To overrule a week, give it a row in sales_overrides: sku, week, quantity.`;
  byId("product-corrections").replaceChildren(...told, ...(told.length ? [note(how)] : []));
}

if (byId("correction-list")) {
  const rows = PLAN.corrections.filter((row) => !row.is_repeat);
  const isClosed = (row) => row.reason === "closed";
  const asOne = (group) => {
    const sum = (column) => [column, total(group.map((row) => row[column]))];
    const sums = ["sold", "counted", "weight"].map(sum);
    return { ...group[0], products: group.length, ...Object.fromEntries(sums) };
  };
  const closed = [...groupBy(rows.filter(isClosed), "week").values()].map(asOne);
  const who = (row) => (row.products > 1 ? count(row.products, "product") : productLink(row.sku));
  const columns = [
    ["Week", (row) => row.week, TIGHT],
    ["Product", who, NAME],
    ["Sold", (row) => number(row.sold), NUMBER],
    ["Counted", (row) => number(row.counted), NUMBER],
    ["Why", (row) => DATA.corrections[row.reason], "why"],
  ];
  const listed = [...closed, ...rows.filter((row) => !isClosed(row))];
  listed.sort((a, b) => b.weight - a.weight);
  showList("correction-list", columns, listed, { shown: 8, none: "None in the last 52 weeks." });
}
