// Yellow is too faint for a line.
const PALETTE = Object.values(COLOURS).filter((colour) => colour !== COLOURS.yellow);
const SYMBOLS = ["circle", "rect", "triangle", "diamond"];

/** A line that looks the same in every chart that gives it the same position. */
function lineAt(position, name, data, more = {}) {
  return {
    type: "line",
    name,
    data,
    color: PALETTE[position % PALETTE.length],
    symbol: SYMBOLS[(position + Math.floor(position / PALETTE.length)) % SYMBOLS.length],
    symbolSize: 6,
    emphasis: { focus: "series" },
    ...more,
  };
}

/** A chart that no series has anything for is left out. */
function draw(id, allSeries, option) {
  const series = allSeries.filter((one) => one.data.length);
  document.getElementById(id).parentElement.hidden = !series.length;
  if (series.length) chart(id, { legend: { type: "scroll", left: 0 }, series, ...option });
}

/** A line for each of DATA.names, through a figure of its rows in DATA.weeks. */
function drawByWeek(id, figure) {
  const weeks = [...new Set(DATA.weeks.flat().map((row) => row.week))].sort();
  const lines = DATA.names.map((name, position) => {
    const values = figure(DATA.weeks[position]);
    const byWeek = new Map(DATA.weeks[position].map((row, at) => [row.week, values[at]]));
    const hasAny = values.some((value) => value != null);
    return lineAt(position, name, hasAny ? weeks.map((week) => byWeek.get(week) ?? null) : []);
  });
  draw(id, lines, { xAxis: { data: weeks }, yAxis: { minInterval: 1 }, ...legendRows(id) });
}

/** Room to show every name at once, unless that would crowd out the chart. */
function legendRows(id) {
  const needed = DATA.names.reduce((width, name) => width + 34 + 7.5 * name.length, 0);
  const rows = Math.ceil(needed / (0.85 * document.getElementById(id).clientWidth));
  return rows > 3 ? {} : { legend: { left: 0 }, grid: { top: 12 + 22 * rows } };
}

const each = (column) => (rows) => rows.map((row) => row[column]);
const soFar = (column) => (rows) => {
  let total = 0;
  return rows.map((row) => (total += row[column]));
};

/** A bar for each of DATA.names, in the colour of its lines. */
function drawBars(id, values) {
  const box = document.getElementById(id);
  box.style.height = `${30 + 28 * values.length}px`;
  const data = values.map((value, position) => ({
    value,
    itemStyle: { color: PALETTE[position % PALETTE.length] },
  }));
  const label = { show: true, position: "right", formatter: ({ value }) => number(value) };
  draw(id, data.length ? [{ type: "bar", data, label, barMaxWidth: 18 }] : [], {
    legend: { show: false },
    grid: { top: 4, right: 90 },
    xAxis: { minInterval: 1 },
    yAxis: { data: DATA.names, inverse: true, axisLabel: { width: 190, overflow: "truncate" } },
  });
}
