"use strict";

// Numbers sort by their full value and before words. Empty cells go last in either direction.
function sortKey(cell) {
  if ("value" in cell.dataset) return { rank: 0, value: Number(cell.dataset.value) };
  const text = cell.textContent.trim();
  return { rank: text === "" || text === "–" ? 2 : 1, value: text };
}

function compare(a, b) {
  if (a.rank > 0) return a.value.localeCompare(b.value, "en", { numeric: true });
  return Number(a.value > b.value) - Number(a.value < b.value);
}

function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction === 1 ? "ascending" : "descending");
  // Each group of rows has its own body, and keeps its heading.
  for (const body of heading.closest("table").tBodies) {
    const rows = [...body.querySelectorAll("tr:not(.group)")];
    const keyed = rows.map((row) => ({ row, ...sortKey(row.cells[heading.cellIndex]) }));
    keyed.sort((a, b) => a.rank - b.rank || direction * compare(a, b));
    body.append(...keyed.map(({ row }) => row));
  }
}

for (const heading of document.querySelectorAll("table.sortable thead th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
