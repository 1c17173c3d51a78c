// A list is one stop for Tab, however long it is. The arrow keys move within it.

const stopsIn = (part, which = "a, button") => [...part.querySelectorAll(which)];

function asOneTabStop(list, which) {
  const stops = stopsIn(list, which);
  const rest = (on) => stops.forEach((stop) => (stop.tabIndex = stop === on ? 0 : -1));
  rest(stops[0]);
  list.addEventListener("focusin", ({ target }) => stops.includes(target) && rest(target));
  list.addEventListener("keydown", (event) => {
    const at = stops.indexOf(event.target);
    if (at < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    const inRow = stopsIn(event.target.closest("tr, li"), which).length;
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -inRow, ArrowDown: inRow };
    const step = { ...steps, Home: -at, End: stops.length - 1 - at }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    stops[at + step]?.focus();
  });
  list.classList.add("arrows");
  return list;
}
