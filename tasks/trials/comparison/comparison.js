// A logarithmic axis has no place for 0.
const EARLIEST_SECONDS = 0.001;
const LEAST_COST = 1;

const names = [...new Set([...DATA.lots, ...DATA.schedules].map((method) => method.name))];

/** There are more methods than colours, so the later ones are dashed. */
function line(name, data, more = {}) {
  const position = names.indexOf(name);
  const lineStyle = { type: position < PALETTE.length ? "solid" : "dashed" };
  return lineAt(position, name, data, { lineStyle, ...more });
}

function drawOverTime(id, methods, yAxis, least = 0) {
  const lines = methods.map((method) => {
    const data = method[id].map(([seconds, figure]) => ({
      value: [Math.max(seconds, EARLIEST_SECONDS), Math.max(figure, least)],
      seconds,
      figure,
    }));
    return line(method.name, data, { step: "end" });
  });
  const describe = ({ seriesName, data: { seconds, figure } }) =>
    element("span", {}, `${seriesName} at ${number(seconds, 2)} s: ${number(figure, 1)}`);
  draw(id, lines, {
    xAxis: { type: "log", axisLabel: { formatter: "{value} s" } },
    yAxis,
    grid: { right: 24 },
    tooltip: { trigger: "item", formatter: describe },
  });
}

const jars = DATA.lots.map((lots) => line(lots.name, lots.jars));
draw("jars", jars, { xAxis: { data: DATA.weeks }, yAxis: {} });
drawOverTime("cost", DATA.lots, { type: "log" }, LEAST_COST);
drawOverTime("bound", DATA.lots, { scale: true, axisLabel: { formatter: (cost) => number(cost) } });
drawOverTime("differences", DATA.lots, {});
drawOverTime("hours", DATA.schedules, {});
