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

const axisLabel = { color: MUTED, fontSize: 11, hideOverlap: true };
echarts.registerTheme("fillplan", {
  color: Object.values(COLOURS),
  textStyle: { fontFamily: FONT, color: COLOURS.ink },
  grid: { left: 4, right: 12, top: 34, bottom: 4, outerBoundsMode: "same" },
  legend: { top: 0, right: 0, left: "auto", bottom: "auto", itemWidth: 18, itemHeight: 10 },
  categoryAxis: { axisLabel, axisLine: { lineStyle: { color: COLOURS.grey } } },
  valueAxis: {
    axisLabel: { ...axisLabel, formatter: (value) => compactFormat.format(value) },
    nameTextStyle: { color: MUTED },
    splitLine: { lineStyle: { color: "#e9edf1" } },
  },
});

const charts = new Set();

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
  drawn.setOption({ animation: false, ...option, tooltip }, { notMerge: true });
  charts.add(drawn);
  makeScalable(drawn);
  return drawn;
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
  for (const drawn of charts) {
    const box = drawn.getDom();
    if (box.clientWidth && box.clientWidth !== drawn.getWidth()) drawn.resize();
    makeScalable(drawn);
  }
});
