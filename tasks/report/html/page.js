"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);

// Okabe and Ito's colours, which stay apart under every common kind of colour blindness.
const COLOURS = {
  blue: "#0072b2",
  orange: "#e69f00",
  green: "#009e73",
  red: "#d55e00",
  sky: "#56b4e9",
  purple: "#cc79a7",
  yellow: "#f0e442",
  ink: "#1c2733",
  grey: "#8a96a3",
};
const MUTED = "#586574";
const FONT = getComputedStyle(document.body).fontFamily;

const numberFormats = [0, 1, 2].map(
  (decimals) => new Intl.NumberFormat("en", { maximumFractionDigits: decimals }),
);
const compactFormat = new Intl.NumberFormat("en", {
  notation: "compact",
  maximumSignificantDigits: 4,
});

function number(value, decimals = 0) {
  return value == null ? "–" : numberFormats[decimals].format(value);
}

/** An element. Strings become text nodes, so a user's text can never be markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child != null && child !== false));
  return made;
}

const GRID_TOP = 34;
const axisLabel = { color: MUTED, fontSize: 11, hideOverlap: true };
echarts.registerTheme("fillplan", {
  color: Object.values(COLOURS),
  textStyle: { fontFamily: FONT, color: COLOURS.ink },
  grid: { left: 4, right: 12, top: GRID_TOP, bottom: 4, outerBoundsMode: "same" },
  legend: { top: 0, right: 0, left: "auto", bottom: "auto", itemWidth: 18, itemHeight: 10 },
  categoryAxis: { axisLabel, axisLine: { lineStyle: { color: COLOURS.grey } } },
  valueAxis: {
    axisLabel: { ...axisLabel, formatter: (value) => compactFormat.format(value) },
    nameTextStyle: { color: MUTED },
    splitLine: { lineStyle: { color: "#e9edf1" } },
  },
});

const charts = new Map(); // each with its option

/** Draw, or draw again, an ECharts option in an element or in the element with that id. */
function chart(target, option) {
  const box = typeof target === "string" ? document.getElementById(target) : target;
  const drawn = echarts.getInstanceByDom(box) ?? echarts.init(box, "fillplan", { renderer: "svg" });
  const tooltip = {
    trigger: "axis",
    appendTo: "body",
    valueFormatter: (value) => number(value, 1),
    ...option.tooltip,
  };
  const series = option.series.map((one) => ({
    ...(one.label?.show && { labelLayout: { hideOverlap: true } }),
    ...one,
    ...(one.label && { label: { minMargin: 4, ...one.label } }),
  }));
  const grid = { ...option.grid };
  grid.top = (grid.top ?? GRID_TOP) + wrappedHeight(option.legend, drawn.getWidth());
  drawn.clear(); // or a bar without a label would keep that of the bar it replaces
  drawn.setOption({ animation: false, ...option, tooltip, series, grid });
  charts.set(drawn, option);
  makeScalable(drawn);
  return drawn;
}

const measuring = document.createElement("canvas").getContext("2d");

function textWidth(text, size) {
  measuring.font = `${size}px ${FONT}`;
  return measuring.measureText(text).width;
}

/** Of a legend that lists its entries: the lines after the first, for which ECharts leaves no room. */
function wrappedHeight(legend, width) {
  if (!legend?.data || legend.show === false) return 0;
  const { data, itemWidth = 18, itemGap = 8, textStyle: { fontSize = 12 } = {} } = legend;
  let [height, used] = [0, 0];
  for (const name of new Set(data.map((entry) => entry.name ?? entry))) {
    const own = itemWidth + 7 + textWidth(name, fontSize);
    if (used && used + own > width - 10) [height, used] = [height + fontSize + itemGap + 1, 0];
    used += own + itemGap;
  }
  return height;
}

/** Printing waits for no script, so on paper the drawing is scaled to fit. */
function makeScalable(drawn) {
  drawn
    .getDom()
    .querySelector("svg")
    .setAttribute("viewBox", `0 0 ${drawn.getWidth()} ${drawn.getHeight()}`);
}

addEventListener("resize", () => {
  if (matchMedia("print").matches) return;
  for (const [drawn, option] of charts) {
    const box = drawn.getDom();
    if (!box.clientWidth || box.clientWidth === drawn.getWidth()) continue;
    drawn.resize();
    chart(box, option);
  }
});
