"""What a reader of an open page cannot make out."""

_FIND = """(within) => {
    const faults = [];
    const box = (one) => one.getBoundingClientRect();
    const leaves = (inner, outer) => inner.left < outer.left - 1 || inner.right > outer.right + 1;
    for (const cell of document.querySelectorAll(`${within} td`)) {
        if (leaves(box(cell), box(cell.closest(".scroll, .card"))) ||
            cell.scrollWidth > cell.clientWidth + 1) faults.push(`cut off: ${cell.textContent}`);
    }
    // A text's box has blank space above and below its letters.
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    for (const chart of document.querySelectorAll(`${within} .chart`)) {
        const texts = [...chart.querySelectorAll("text")].filter((text) => box(text).width);
        texts.forEach((text, at) => {
            if (leaves(box(text), box(chart))) faults.push(`cut off: ${text.textContent}`);
            for (const other of texts.slice(0, at).filter((other) => meet(box(text), box(other)))) {
                faults.push(`${chart.id}: ${text.textContent} over ${other.textContent}`);
            }
        });
    }
    return faults;
}"""


def illegible(page, within="body"):
    """The figures that are cut off, and the labels of charts that are printed over another."""
    return page.evaluate(_FIND, within)
