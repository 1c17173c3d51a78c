// What the reader has chosen lives in the URL's fragment, so that Back, reload and a link keep it:
// #product=0870&week=2027-W01&at=schedule. `at` is the id of the element to open the page at.

const followers = [];
const inFragment = (fragment) => Object.fromEntries(new URLSearchParams(fragment.slice(1)));
const asFragment = (choices) =>
  `#${new URLSearchParams(Object.entries(choices).filter(([, value]) => value))}`;

/** Show now, and again whenever one of the named choices changes. Any may be missing or unknown. */
function followChoices(names, show) {
  let shown;
  const follower = () => {
    const values = names.map((name) => inFragment(location.hash)[name]);
    if (JSON.stringify(values) === shown) return;
    shown = JSON.stringify(values);
    show(...values);
  };
  followers.push(follower);
  follower();
}

/** A step for Back to undo. All the letters of one search are one step. */
function choose(choices, { isTyped = false } = {}) {
  const url = new URL(location);
  url.hash = asFragment({ ...inFragment(url.hash), ...choices });
  if (url.href === location.href) return;
  history[isTyped && history.state?.isTyped ? "replaceState" : "pushState"]({ isTyped }, "", url);
  for (const follower of followers) follower();
}

function goTo(id) {
  const target = byId(id);
  // A card that stands beside its list is shown with it.
  const isBeside = target?.offsetLeft > target?.previousElementSibling?.offsetLeft;
  (isBeside ? target.closest("section") : target)?.scrollIntoView();
  if (!target) return;
  target.tabIndex = -1; // The keyboard goes on from there.
  target.focus({ preventScroll: true });
}

function arrive() {
  for (const follower of followers) follower();
  // After Back or a reload, the browser knows best where the reader was.
  if (!history.state) goTo(inFragment(location.hash).at);
  history.replaceState(history.state ?? {}, "");
}

const link = (text, choices) => element("a", { className: "link", href: asFragment(choices) }, text);

addEventListener("DOMContentLoaded", arrive);
addEventListener("hashchange", arrive);
// A link adds to the choices, where the browser would replace them.
addEventListener("click", (event) => {
  const href = event.target.closest("a[href^='#']")?.getAttribute("href");
  if (!href || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const choices = href.includes("=") ? inFragment(href) : { at: href.slice(1) };
  choose(choices);
  // A list that is beside its card stays under the reader's hands.
  const [from, to] = [event.target.closest(".card"), byId(choices.at)];
  if (to !== from?.nextElementSibling || to.offsetLeft === from.offsetLeft) goTo(choices.at);
});
// Or the browser would put back values that the page does not show.
for (const control of document.querySelectorAll("input, select")) control.autocomplete = "off";
