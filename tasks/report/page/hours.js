// The capacity outlook, and each site's load.
{
  const available = line("Available", weekly("hours_available"), COLOURS.ink, LIMIT);
  const worked = PLAN.weeks.map((week) => week.hours_needed - week.hours_short - week.extra_hours);
  const extra = bars("Extra", weekly("extra_hours"), COLOURS.orange, {
    stack: "hours",
    itemStyle: DOTTED,
  });
  const short = bars("Short", weekly("hours_short"), COLOURS.red, {
    stack: "hours",
    itemStyle: STRIPED,
  });
  const beyond = [extra, short].filter(({ data }) => data.some(Boolean));
  const planned = bars("Hours planned", worked, COLOURS.sky, { stack: "hours" });
  // The card is narrow, so the legend names only what lies beyond the line, if anything does.
  const legend = beyond.length ? { data: beyond.map(({ name }) => name) } : {};
  weekChart("hours-chart", [planned, ...beyond, available], { legend });
  weekChart("outlook-chart", [
    bars("Hours that demand takes", weekly("hours_for_demand"), COLOURS.sky),
    available,
  ]);

  const values = weekly("hour_value");
  if (values.some((value) => value >= 1)) {
    weekChart("hour-value-chart", [bars("Money and penalties", values, COLOURS.blue)]);
  } else {
    const isKnown = values.some((value) => value != null);
    noChart(
      "hour-value-chart",
      isKnown
        ? "Next to nothing: less than 1 in every week."
        : "This run's method gave no value of an hour.",
    );
  }

  const cell = (site, at) => {
    const [used, hours, over] = [
      site.hours_used[at],
      site.hours_available[at],
      site.overtime_hours[at],
    ];
    const [extra, lacking] = [site.extra_hours[at], site.hours_below_minimum[at]];
    const share = hours ? used / hours : 0;
    const percent = (extra ? Math.ceil : Math.round)(100 * share);
    const button = element("button", {
      textContent: over
        ? `+${number(over, over < 10 ? 1 : 0)}h`
        : hours
          ? `${lacking ? "▾" : ""}${percent}`
          : "–",
      className: over ? "over" : extra ? "extra" : "",
      title:
        `${site.site}, ${WEEKS[at]}: ${hoursOf(site, at)}` +
        (lacking ? `; ${number(lacking, 1)} h of filling below its minimum` : ""),
      onclick() {
        choose({ week: WEEKS[at], at: "schedule", site: null });
        goTo("schedule");
      },
    });
    // One hue from light to dark, in two ranges so that the figure on it stays legible.
    const lightness = share > 0.95 ? 34 : 97 - 30 * share;
    if (!over)
      button.style.cssText = `background: hsl(202 70% ${lightness}%); color: ${share > 0.95 ? "white" : "inherit"}`;
    const made = element("td", {}, button);
    made.dataset.label = shortWeek(WEEKS[at]);
    return made;
  };
  const row = (site) =>
    element(
      "tr",
      {},
      element("th", {}, site.site),
      WEEKS.map((_, at) => cell(site, at)),
    );
  const heading = (week) => element("th", { title: week }, shortWeek(week));
  const headings = element("tr", {}, element("td"), WEEKS.map(heading));
  const parts = [element("thead", {}, headings), element("tbody", {}, PLAN.sites.map(row))];
  byId("load").append(asOneTabStop(element("table", {}, parts)));
  fit(byId("load"));
}
