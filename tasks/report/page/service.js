// The products at risk in the frozen weeks, and the trade-off between inventory value and service.

if (PLAN.risks.length) {
  // On a phone the headings are hidden, and the cells name their units.
  const withUnit = (text, unit) => [text, element("span", { className: "unit" }, ` ${unit}`)];
  const product = ["Product", (risk) => productLink(risk.sku), NAME];
  const figures = [
    ["Chance", (risk) => withUnit(chanceOf(risk.percent), "chance"), NUMBER],
    ["Jars at stake", (risk) => withUnit(number(risk.jars), "jars at stake"), NUMBER],
  ];
  const remedy = ["What would help", (risk) => withWholeWeeks(risk.remedy), "remedy"];
  // Long remedies and warnings leave room for fewer, if the answers are to fit a laptop's screen.
  for (const shown of [4, 3, 2]) {
    const worst = PLAN.risks.slice(0, shown);
    byId("most-at-risk").replaceChildren(table([product, ...figures, remedy], worst));
    if (innerWidth <= 900 || byId("answers").offsetHeight < 716) break;
  }
  const from = ["From", (risk) => risk.week, TIGHT];
  const short = ["Short", (risk) => withUnit(number(risk.jars_short), "short"), NUMBER];
  showList("risk-list", [product, from, ...figures, short, remedy], PLAN.risks);
}

if (PLAN.choices.length) {
  // A label stands to the right of its point, but near the right edge there is no room for that.
  const values = PLAN.choices.map((choice) => choice.inventory_value);
  const edge = 0.8 * Math.max(...values) + 0.2 * Math.min(...values);
  const above = { position: "top", align: "right" };
  const point = (choice, show) => ({
    name: choice.label,
    value: [choice.inventory_value, 100 * choice.expected_fill_rate],
    label: { show, ...(choice.inventory_value > edge && above) },
    choice,
  });
  const label = { show: true, formatter: "{b}", color: COLOURS.ink, fontSize: 11 };
  const title = { scale: true, nameLocation: "middle", type: "value", splitNumber: 4 };
  const levels = PLAN.choices.filter((choice) => choice.setting);
  const curve = levels.map((choice) => point(choice, !choice.is_plan));
  chart("tradeoff-chart", {
    grid: { top: 26, right: 24, bottom: 4 },
    xAxis: { ...title, name: "Average value of products in stock", nameGap: 24, boundaryGap: ["4%", "10%"] },
    yAxis: {
      ...title,
      name: "Expected service",
      nameTextStyle: { align: "left" },
      nameLocation: "end",
      nameGap: 12,
      // Room below the lowest point for its label.
      min: ({ min }) => Math.floor(min - (100 - min) / 10),
      max: 100,
      axisLabel: { formatter: (percent) => `${number(percent, 2)}%` },
    },
    tooltip: {
      trigger: "item",
      formatter: ({ data: { choice } }) =>
        element(
          "div",
          {},
          `${choice.label}: ${choice.service} for ${number(choice.inventory_value)}`,
        ),
    },
    series: [
      line("Levels", curve, COLOURS.blue, {
        showSymbol: true,
        symbol: "circle",
        symbolSize: 8,
        label: { ...label, position: [10, 8] },
        labelLayout: { hideOverlap: true },
      }),
      {
        type: "scatter",
        data: PLAN.choices
          .filter((choice) => choice.is_plan)
          .map((choice) => point(choice, true)),
        color: COLOURS.red,
        symbol: "diamond",
        symbolSize: 18,
        itemStyle: { opacity: 1 },
        label: { ...label, position: [18, 12], fontWeight: "bold" },
        labelLayout: { hideOverlap: true },
        z: 5,
      },
    ],
  });
}
