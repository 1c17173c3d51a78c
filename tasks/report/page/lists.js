// Tables that show their first rows, and more on request.

const NUMBER = "number";
const TIGHT = "tight";
const NAME = "name";
const PROSE = "prose";

/** Each column is [heading, a function from a row to its content, class]. */
function table(columns, rows, rowProperties = () => ({})) {
  const heading = ([text, , className = ""]) => element("th", { className }, text);
  const cells = (row) =>
    columns.map(([label, content, className = ""]) => {
      const cell = element("td", { className }, content(row));
      cell.dataset.label = label;
      return cell;
    });
  const body = rows.map((row) => element("tr", rowProperties(row), cells(row)));
  const head = element("thead", {}, element("tr", {}, columns.map(heading)));
  return asOneTabStop(element("table", {}, head, element("tbody", {}, body)));
}

/** A table that is too wide for its box would hide columns, so each of its rows wraps instead. */
function fit(box) {
  box.classList.remove("stacked");
  box.classList.toggle("stacked", box.scrollWidth > box.clientWidth);
}
addEventListener("resize", () => {
  if (!matchMedia("print").matches) document.querySelectorAll(".scroll").forEach(fit);
});

function showList(
  id,
  columns,
  rows,
  { shown = 12, none = "Nothing matches.", rowProperties } = {},
) {
  if (!rows.length) return byId(id).replaceChildren(element("p", { className: "empty" }, none));
  const showMore = () => {
    showList(id, columns, rows, { shown: shown * 4, rowProperties });
    stopsIn(byId(id).querySelector("tbody").rows[shown])[0]?.focus({ preventScroll: true });
  };
  byId(id).replaceChildren(
    element("div", { className: "scroll" }, table(columns, rows.slice(0, shown), rowProperties)),
  );
  fit(byId(id).firstChild);
  if (rows.length > shown) {
    const button = element("button", { onclick: showMore }, "Show more");
    byId(id).append(
      element("p", { className: "more note" }, button, `${shown} of ${number(rows.length)}`),
    );
  }
}

const folded = (text) =>
  text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/\s+/g, " ").trim();

/**
 * The rows that have every word in a search box, whatever its case and accents.
 * `textsOf` starts with a row's code and name. A row that has just what was typed there comes first.
 */
function matching(id, rows, textsOf) {
  const [typed, plain] = [byId(id).value.trim(), folded(byId(id).value)];
  if (!plain) return rows;
  const rank = ([code, name]) => {
    const alike = [code, name].map((text) => folded(text ?? "") === plain);
    return [code === typed, name === typed, ...alike, true].indexOf(true);
  };
  const hasWords = (text) => plain.split(" ").every((word) => text.includes(word));
  return rows
    .filter((row) => hasWords(folded(textsOf(row).join(" "))))
    .map((row) => [rank(textsOf(row)), row])
    .sort(([a], [b]) => a - b)
    .map(([, row]) => row);
}

/** Offer a column's values in a drop-down list. Returns a test for the one that is chosen. */
function filterBy(id, all, rows, column, labelOf) {
  const groups = [...groupBy(rows, column)].filter(([value]) => value);
  byId(id).append(
    new Option(all, ""),
    ...groups.map(
      ([value, group]) => new Option(`${labelOf(value)} (${number(group.length)})`, value),
    ),
  );
  return (row) => ["", row[column]].includes(byId(id).value);
}

/** Show now, and again whenever one of the controls changes. */
function follow(ids, show) {
  for (const id of ids) byId(id).addEventListener("input", show);
  show();
}

function kindTag(spell) {
  const text = DATA.kinds[spell.kind];
  return element(
    "span",
    { className: `tag ${spell.severity}` },
    spell.is_new ? `New: ${text.toLowerCase()}` : text,
  );
}

function messageOf(spell) {
  const when = spell.first_week === spell.last_week ? "" : `In ${shortWeek(spell.message_week)}: `;
  return withWholeWeeks(when + spell.message);
}

/** A week's label is kept on one line. */
function withWholeWeeks(text) {
  const parts = text.split(/(\d{4}-W\d\d)/);
  return element(
    "span",
    {},
    parts.map((part, at) => (at % 2 ? element("span", { className: TIGHT }, part) : part)),
  );
}

function spellNotes(spells) {
  const weeks = (spell) => element("strong", {}, ` ${weeksOf(spell)}. `);
  const entry = (spell) => element("li", {}, kindTag(spell), weeks(spell), messageOf(spell));
  return element("ul", { className: "notes" }, spells.map(entry));
}
