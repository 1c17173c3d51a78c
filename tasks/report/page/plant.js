// Extra hours to ask for, stock that will expire, and the room in the warehouse.
{
  const urgent = (text) => element("span", { className: "tag warning" }, text);

  if (PLAN.requests.length) {
    const total = (one) =>
      number(one.calendar_hours, 1) +
      (one.hours_added_already ? ` (${number(one.hours_added_already, 1)} added already)` : "");
    const askBy = (one) => (one.ask_by_week === WEEKS[0] ? urgent("This week") : one.ask_by_week);
    const columns = [
      ["Ask by", askBy, TIGHT],
      ["Site", (one) => one.site, NAME],
      ["For", (one) => one.week, TIGHT],
      ["Extra hours", (one) => number(one.hours, 1), NUMBER],
      ["Cost", (one) => number(one.cost), NUMBER],
      ["New total", total, NUMBER],
    ];
    showList("request-list", columns, PLAN.requests);
  }

  if (PLAN.expiring.length) {
    const lastWeek = ({ last_week }) =>
      last_week < WEEKS[0] ? "Passed" : last_week === WEEKS[0] ? urgent("This week") : last_week;
    const origin = ["From", (one) => (one.fill_week ? `Fill of ${one.fill_week}` : "Stock"), TIGHT];
    const columns = [
      ["Last week to sell", lastWeek, TIGHT],
      ["Product", (one) => productLink(one.sku), NAME],
      ...(PLAN.expiring.some((one) => one.fill_week) ? [origin] : []),
      ["Best before", (one) => one.best_before, TIGHT],
      ["In the batch", (one) => number(one.batch_quantity), NUMBER],
      ["Left over", (one) => number(one.quantity), NUMBER],
      ["Value", (one) => number(one.value), NUMBER],
    ];
    showList("expiring-list", columns, PLAN.expiring);
  }

  if (byId("stock-chart")) {
    const within = PLAN.weeks.map((week) => week.closing_stock - week.overflow_jars);
    const over = bars("Too many", weekly("overflow_jars"), COLOURS.red, {
      stack: "jars",
      itemStyle: STRIPED,
    });
    weekChart("stock-chart", [
      bars("In the warehouse", within, COLOURS.sky, { stack: "jars" }),
      ...(over.data.some(Boolean) ? [over] : []),
      line("Room", weekly("max_stock"), COLOURS.ink, LIMIT),
    ]);
  }
}
