"use strict";

const COLOURS = 8; // as many as site.css defines

function compareCells(first, second, direction) {
  const [a, b] = [first.dataset.order, second.dataset.order];
  if (a === undefined) return direction * first.textContent.localeCompare(second.textContent);
  if (a === "" || b === "") return (a === "") - (b === ""); // a missing number is last either way
  return direction * (Number(a) - Number(b) || 0);
}

function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const column = heading.cellIndex;
  body.append(...[...body.rows].sort((a, b) => compareCells(a.cells[column], b.cells[column], direction)));
}

function partsOf(element) {
  return document.querySelectorAll(`[data-entry="${element.dataset.entry}"]`);
}

function leastUsedColour() {
  const uses = Array(COLOURS).fill(0);
  for (const label of document.querySelectorAll("label[data-colour]")) uses[label.dataset.colour] += 1;
  return uses.indexOf(Math.min(...uses));
}

function choose(label, chosen) {
  const colour = leastUsedColour();
  for (const part of partsOf(label)) {
    if (chosen) part.dataset.colour = colour;
    else delete part.dataset.colour;
    if (chosen && part instanceof SVGElement) part.parentNode.append(part); // in front of the grey ones
  }
}

function point(element, pointed) {
  for (const part of partsOf(element)) part.classList.toggle("pointed", pointed);
}

for (const heading of document.querySelectorAll(".sortable thead th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
for (const label of document.querySelectorAll(".picker label")) {
  label.addEventListener("change", (event) => choose(label, event.target.checked));
}
for (const element of document.querySelectorAll("[data-entry]")) {
  element.addEventListener("pointerenter", () => point(element, true));
  element.addEventListener("pointerleave", () => point(element, false));
}
