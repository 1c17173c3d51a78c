// One week's jobs: as a Gantt chart, and as a list for each site.

const JOBS_BY_WEEK = groupBy(PLAN.jobs, "week");
const SITE_ROWS = new Map(PLAN.sites.map((site, row) => [site.site, row]));

/** With a site, it shows and prints that site's list alone. */
function showWeek(at, only) {
  const week = PLAN.weeks[at];
  const jobs = JOBS_BY_WEEK.get(week.week) ?? [];
  byId("week").selectedIndex = at;
  byId("earlier").disabled = at === 0;
  byId("later").disabled = at === WEEKS.length - 1;
  byId("week-title").textContent =
    `${week.week}: ${count(week.jars_filled, "jar")} in ${count(week.jobs, "fill")}, ` +
    `${count(week.deep_cleans, "deep clean")}, ${withExtra(week.hours_used, week.hours_available, week.extra_hours)}`;
  drawGantt(at, jobs);
  const bySite = groupBy(jobs, "site");
  const sites = only ? [only] : PLAN.sites;
  byId("lines").replaceChildren(
    ...sites.map((site) => runningOrder(site, at, bySite.get(site.site) ?? [])),
  );
  byId("site").value = only?.site ?? "";
  document.body.classList.toggle("one-site", Boolean(only));
}

function drawGantt(at, jobs) {
  const blocks = (rows, from, to, look) => ({
    type: "custom",
    data: rows.map((job) => ({ value: [from(job), to(job), SITE_ROWS.get(job.site)], job })),
    encode: { x: [0, 1], y: 2 },
    renderItem: ({ dataIndex }, api) => {
      const [[left, middle], [right]] = [0, 1].map((end) =>
        api.coord([api.value(end), api.value(2)]),
      );
      const { height = 40, style, text } = look(rows[dataIndex], right - left);
      const shape = { x: left, y: middle - height / 2, width: Math.max(1, right - left), height };
      const label = text && { textContent: { style: text }, textConfig: { position: "inside" } };
      return { type: "rect", shape, style, ...label };
    },
  });
  const changeovers = blocks(
    jobs.filter((job) => job.changeover_hours > 0 || job.is_deep_clean),
    (job) => job.start_hour - job.changeover_hours,
    (job) => job.start_hour,
    (job) =>
      job.is_deep_clean
        ? { style: { fill: COLOURS.ink, ...STRIPED } }
        : { height: 12, style: { fill: COLOURS.grey } },
  );
  const fills = blocks(
    jobs,
    (job) => job.start_hour,
    (job) => job.end_hour,
    jobLook,
  );
  const limits = {
    type: "scatter",
    data: PLAN.sites.map((site, row) => [site.hours_available[at], row]),
    color: COLOURS.red,
    symbol: "rect",
    symbolSize: [2, 50],
    silent: true,
  };
  chart("gantt", {
    grid: { top: 4, bottom: 4 },
    xAxis: {
      min: 0,
      max: ({ max }) => 1.01 * max || 1,
      axisLabel: { showMaxLabel: false, formatter: (hour) => `${number(hour, 1)} h` },
    },
    yAxis: {
      data: PLAN.sites.map((site) => site.site),
      inverse: true,
      axisLabel: { color: COLOURS.ink, fontSize: 13, width: 130, overflow: "truncate" },
    },
    tooltip: { trigger: "item", confine: true, formatter: ({ data }) => jobCard(data.job) },
    series: [changeovers, fills, limits],
  });
}

function jobLook(job, width) {
  const fits = (text) => textWidth(text, 10.5) <= width - 6;
  // A figure is whole or left out, since a part of it would mislead.
  const jars = [`${number(job.quantity)} jars`, number(job.quantity)].find(fits);
  const lines = [job.name, jars, allergensOf(job).join(", ")].filter(Boolean);
  // A narrow bar keeps what the list below is slowest to tell: its place in the order, and its allergens.
  const narrow = [
    job.position,
    allergensOf(job)
      .map((name) => name.slice(0, 2))
      .join(" "),
  ].filter(Boolean);
  const text = (width > 44 && jars ? lines : narrow).join("\n");
  return {
    height: 46,
    style: { fill: job.allergens ? "#f2b94b" : "#bfe0f5", stroke: "white", lineWidth: 0.5 },
    text: textWidth(job.position, 10.5) <= width - 5 && {
      text,
      fill: COLOURS.ink,
      fontSize: 10.5,
      lineHeight: 13,
      fontFamily: FONT,
      width: width - 4,
      overflow: "truncate",
      ellipsis: "…",
    },
  };
}

function jobCard(job) {
  const lines = [
    dotted(job.order_id, daysOf(job)),
    `${count(job.quantity, "jar")}${job.is_firm ? ", firm" : ""}`,
    `From hour ${number(job.start_hour, 2)} to ${number(job.end_hour, 2)}`,
    `After a ${job.is_deep_clean ? "deep clean" : "set-up"} of ${number(job.changeover_hours, 2)} h`,
    `Allergens: ${allergensOf(job).join(", ") || "none"}`,
    whyThatWeek(job),
  ];
  const title = element("strong", {}, job.name === job.sku ? job.sku : `${job.name} (${job.sku})`);
  return element(
    "div",
    { className: "lines tip" },
    title,
    lines.map((text) => element("div", {}, text)),
  );
}

function runningOrder(site, at, jobs) {
  const row = (className, position, what, amount) =>
    element(
      "tr",
      { className },
      element("td", { className: TIGHT }, position),
      element("td", {}, what),
      element("td", { className: NUMBER }, amount),
    );
  const rows = jobs.flatMap((job) => [
    job.is_deep_clean && row("cleaning", "", "Deep clean", `${number(job.changeover_hours, 2)} h`),
    row(
      "",
      job.position,
      [
        productLink(job.sku, { withCode: false }),
        note(dotted(job.name !== job.sku && job.sku, allergensOf(job).join(", "))),
        job.order_id && note(`${job.order_id} · `, element("span", { className: TIGHT }, dayOf(job.start_date))),
        job.lacks && element("div", { className: "lacks" }, `Short of ${job.lacks}`),
      ],
      number(job.quantity),
    ),
  ]);
  const load = site.hours_available[at] || jobs.length ? hoursOf(site, at) : "Closed";
  const onclick = () => {
    choose({ week: WEEKS[at], site: site.site, at: "schedule" });
    print();
  };
  const ariaLabel = `Print the list of ${site.site}`;
  const button = element("button", { className: "on-screen", onclick, ariaLabel }, "Print");
  // As the table's head, it is printed again on each page.
  const title = element("h3", {}, `${site.site}, `, element("span", { className: TIGHT }, WEEKS[at]));
  const heading = element("th", { colSpan: 3 }, button, title, note(load));
  const head = element("thead", {}, element("tr", {}, heading));
  return element("div", {}, asOneTabStop(element("table", {}, head, element("tbody", {}, rows))));
}

{
  const label = (week) =>
    `${week.week}, from ${dayOf(week.week_start).slice(4)}${week.phase === "frozen" ? " (frozen)" : ""}`;
  const choice = byId("week");
  choice.append(...PLAN.weeks.map((week) => new Option(label(week), week.week)));
  byId("site").append(...PLAN.sites.map(({ site }) => new Option(site, site)));
  const step = (by) => () => choose({ week: WEEKS[choice.selectedIndex + by], at: "schedule" });
  choice.oninput = step(0);
  byId("earlier").onclick = step(-1);
  byId("later").onclick = step(1);
  byId("site").oninput = () => choose({ week: choice.value, site: byId("site").value, at: "schedule" });
  byId("gantt").style.height = `${30 + 58 * PLAN.sites.length}px`;
  followChoices(["week", "site"], (week, site) => {
    const at = WEEKS.includes(week) ? WEEKS.indexOf(week) : PLAN.weeks.findIndex((one) => one.jobs);
    showWeek(Math.max(0, at), PLAN.sites[SITE_ROWS.get(site)]);
  });
}
