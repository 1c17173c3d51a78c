// An action opens to show its reason, and any order can be found by its number.
{
  const openers = [...document.querySelectorAll("#action-groups button")];
  const isOpen = (button) => button.getAttribute("aria-expanded") === "true";
  const atFirst = new Set(openers.filter(isOpen));
  for (const button of openers) {
    button.onclick = () => button.setAttribute("aria-expanded", !isOpen(button));
  }
  for (const text of document.querySelectorAll(".instruction")) {
    text.replaceWith(withWholeWeeks(text.textContent));
  }
  for (const list of document.querySelectorAll("#action-groups ul")) {
    // Tab leads from an open line to its own link, and to no other.
    asOneTabStop(list, "button").addEventListener("focusin", ({ target }) => {
      for (const one of stopsIn(list, "a")) one.tabIndex = one.closest("li").contains(target) ? 0 : -1;
    });
  }
  byId("all-reasons")?.addEventListener("click", ({ target }) => {
    const showsAll = target.getAttribute("aria-pressed") === "false";
    target.setAttribute("aria-pressed", showsAll);
    for (const one of openers) one.setAttribute("aria-expanded", showsAll || atFirst.has(one));
  });

  const MOST = 8;
  const fill = (job) => [
    `${count(job.quantity, "jar")} of `,
    productLink(job.sku),
    ` at ${job.site}, `,
    link(`${daysOf(job)}, in ${job.week}`, { week: job.week, at: "schedule" }),
  ];
  const purchase = (line) => [
    `${quantityOf(line)} of `,
    componentLink(line),
    `${line.supplier ? ` from ${line.supplier}` : ""}, to order in ${line.week} for ${line.arrival_week}`,
  ];
  const past = (row) => [
    `${count(row.planned_fill, "jar")} of `,
    productLink(row.sku),
    `, planned for ${row.week}: ${row.fill_status.replace("_", " ")}, as ${row.fill_source}`,
  ];
  byId("order-finder")?.addEventListener("input", ({ target }) => {
    const typed = target.value.trim().toUpperCase();
    const entries = (rows, describe) =>
      rows.filter((row) => row.order_id?.includes(typed)).map((row) => [row, describe]);
    const found = [
      ...entries(PLAN.jobs, fill),
      ...entries(PLAN.orders, purchase),
      ...entries(PLAN.past_products, past),
    ];
    const isOneOrder = found.every(([row]) => row.order_id === found[0][0].order_id);
    const shown = isOneOrder ? found : found.slice(0, MOST);
    const entry = ([row, describe]) =>
      element("li", {}, element("strong", {}, `${row.order_id}: `), describe(row));
    byId("found-orders").hidden = !typed;
    byId("found-orders").replaceChildren(
      element("ul", { className: "notes" }, shown.map(entry)),
      note(
        !found.length && "No order in these weeks has that number.",
        found.length > shown.length && `${MOST} of ${number(found.length)}. Type more of the number.`,
      ),
    );
  });
}
