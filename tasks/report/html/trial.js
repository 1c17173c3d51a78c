// Yellow is too faint for a line.
const PALETTE = Object.values(COLOURS).filter((colour) => colour !== COLOURS.yellow);
const SYMBOLS = ["circle", "rect", "triangle", "diamond"];
const MOST_LEGEND_ROWS = 10;
// In pixels.
const LEGEND_ROW = 22;
const LABEL_LINE = 14;

const ruler = Object.assign(element("canvas").getContext("2d"), { font: `12px ${FONT}` });
const widthOf = (text) => ruler.measureText(text).width;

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

/** Lay something out now, and again for a new width, as when a phone is turned. */
function fitted(box, layOut) {
  let width;
  const fit = () => {
    if (width === innerWidth) return;
    width = innerWidth;
    box.style.height = "";
    layOut(box);
  };
  addEventListener("resize", () => matchMedia("print").matches || fit());
  fit();
}

function draw(id, series, option) {
  fitted(document.getElementById(id), (box) => drawIn(box, series, option));
}

/** A chart that no series has anything for is left out. */
function drawIn(box, allSeries, option) {
  const series = allSeries.filter((one) => one.data.length);
  box.parentElement.hidden = !series.length;
  if (!series.length) return;
  // The chart grows to show every name at once, since paper cannot page through them.
  const rows = option.legend ? 1 : legendRows(box, series);
  const isPaged = rows > MOST_LEGEND_ROWS;
  const more = isPaged ? 0 : LEGEND_ROW * (rows - 1);
  box.style.height = `${box.clientHeight + more}px`;
  const textStyle = { width: box.clientWidth - 40, overflow: "truncate" };
  const legend = { type: isPaged ? "scroll" : "plain", left: 0, textStyle };
  echarts.getInstanceByDom(box)?.resize();
  chart(box, { legend, series, ...option, grid: { top: 34 + more, ...option.grid } });
}

function legendRows(box, series) {
  let rows = 1;
  let used = 0;
  for (const { name } of series) {
    const width = 32 + widthOf(name);
    if (used && used + width > box.clientWidth - 10) [rows, used] = [rows + 1, 0];
    used += width;
  }
  return rows;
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
  draw(id, lines, { xAxis: { data: weeks }, yAxis: { minInterval: 1 } });
}

const each = (column) => (rows) => rows.map((row) => row[column]);
const soFar = (column) => (rows) => {
  let total = 0;
  return rows.map((row) => (row[column] == null ? null : (total += row[column])));
};

/** A horizontal bar for each name, made of the series, with its total at the end. */
function drawStacks(id, names, parts) {
  fitted(document.getElementById(id), (box) => stackIn(box, names, parts));
}

function stackIn(box, names, parts) {
  const top = parts.length > 1 ? 6 + LEGEND_ROW * legendRows(box, parts) : 4;
  const width = Math.min(220, 0.4 * box.clientWidth);
  const lines = Math.max(1, ...names.map((name) => Math.ceil((1.1 * widthOf(name)) / width)));
  box.style.height = `${top + 26 + (12 + LABEL_LINE * lines) * names.length}px`;
  const total = (at) => parts.reduce((sum, { data }) => sum + (data[at].value ?? data[at]), 0);
  const totals = names.map((_, at) => number(total(at)));
  const label = { position: "right", formatter: ({ dataIndex }) => totals[dataIndex] };
  const series = parts.map((part) => ({
    type: "bar",
    stack: "total",
    barMaxWidth: 18,
    label: { ...label, show: part === parts.at(-1) },
    ...part,
  }));
  const axisLabel = { width, overflow: "break", lineHeight: LABEL_LINE, interval: 0 };
  drawIn(box, series, {
    // Hiding a part would leave its total standing.
    legend: { show: parts.length > 1, left: 0, itemWidth: 10, itemGap: 8, selectedMode: false },
    grid: { top, right: 12 + Math.max(0, ...totals.map(widthOf)) },
    xAxis: { minInterval: 1, splitNumber: 3 },
    yAxis: { data: names, inverse: true, axisLabel },
  });
}

/** A bar for each of DATA.names, in the colour of its lines. */
function drawBars(id, values) {
  const data = values.map((value, position) => ({
    value,
    itemStyle: { color: PALETTE[position % PALETTE.length] },
  }));
  const isKnown = (_, at) => values[at] != null;
  drawStacks(id, DATA.names.filter(isKnown), [{ data: data.filter(isKnown) }]);
}

function drawCosts(id, colours) {
  const parts = Object.entries(DATA.costs[id]);
  const series = parts.map(([name, data], at) => ({ name, data, color: colours[at] }));
  drawStacks(id, DATA.names, series);
}

// A phone shows no scroll bar, and a figure that is cut off could be misread.
for (const box of document.querySelectorAll(".scroll")) {
  fitted(box, () => {
    box.classList.remove("stacked");
    box.classList.toggle("stacked", box.scrollWidth > box.clientWidth);
  });
}

drawCosts("money", [COLOURS.blue, COLOURS.sky, COLOURS.green, COLOURS.grey, COLOURS.ink]);
drawCosts("penalties", [COLOURS.red, COLOURS.orange, COLOURS.purple]);
