const EARLIEST_SECONDS = 0.001;
const SYMBOLS = ["circle", "rect", "triangle", "diamond"];

// A name has one look in every chart. Yellow is too faint for a line.
const { yellow, ...lineColours } = COLOURS;
const palette = Object.values(lineColours);
const names = [...new Set([...DATA.lots, ...DATA.schedules].map((method) => method.name))];

function line(name, data, more = {}) {
  const at = names.indexOf(name);
  return {
    type: "line",
    name,
    data,
    color: palette[at % palette.length],
    symbol: SYMBOLS[(at + Math.floor(at / palette.length)) % SYMBOLS.length],
    symbolSize: 6,
    emphasis: { focus: "series" },
    ...more,
  };
}

function steps(name, curve, more = {}) {
  const data = curve.map(([seconds, value]) => [Math.max(seconds, EARLIEST_SECONDS), value]);
  return line(name, data, { step: "end", ...more });
}

/** A figure that no method has anything for is left out. */
function draw(id, allSeries, option) {
  const series = allSeries.filter((one) => one.data.length);
  document.getElementById(id).parentElement.hidden = !series.length;
  if (series.length) chart(id, { legend: { type: "scroll", left: 0 }, series, ...option });
}

function overTime(yAxis = {}, more = {}) {
  const describe = ({ seriesName, value: [seconds, figure] }) =>
    element("span", {}, `${seriesName} at ${number(seconds, 2)} s: ${number(figure, 1)}`);
  return {
    xAxis: { type: "log", axisLabel: { formatter: "{value} s" } },
    yAxis,
    grid: { right: 24 },
    tooltip: { trigger: "item", formatter: describe },
    ...more,
  };
}

draw(
  "jars",
  DATA.lots.map((lots) => line(lots.name, lots.jars)),
  { xAxis: { data: DATA.weeks }, yAxis: {} },
);

const costs = DATA.lots.flatMap((lots) => [
  steps(lots.name, lots.cost),
  steps(lots.name, lots.bound.filter(([, bound]) => bound > 0), {
    lineStyle: { type: "dashed", width: 1.5 },
    symbolSize: 3,
  }),
]);
// First plans can cost thousands of times the last, which only a logarithmic scale shows.
const figures = costs.flatMap((series) => series.data.map(([, cost]) => cost));
const [least, most] = [Math.min(...figures), Math.max(...figures)];
const costAxis = least > 0 && most > 10 * least ? { type: "log" } : { scale: true };
const zoom = { type: "slider", yAxisIndex: 0, filterMode: "none", showDetail: false, width: 14 };
draw("cost", costs, overTime(costAxis, { dataZoom: [zoom], grid: { right: 56 } }));

draw("differences", DATA.lots.map((lots) => steps(lots.name, lots.differences)), overTime());
draw("hours", DATA.schedules.map((one) => steps(one.name, one.hours)), overTime());
