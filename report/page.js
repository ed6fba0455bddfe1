"use strict";

const tip = document.getElementById("tip");
const ring = document.createElementNS("http://www.w3.org/2000/svg", "circle");
ring.setAttribute("class", "ring");
ring.setAttribute("r", 7);

// A layer is one path, with a capital M or L for each point and a line of data-notes to match.
function notedPoints(svg) {
  return [...svg.querySelectorAll("path[data-notes]")].flatMap((path) => {
    const notes = path.dataset.notes.split("\n");
    return [...path.getAttribute("d").matchAll(/[ML]([\d.]+) ([\d.]+)/g)]
      .map((match, i) => ({ x: Number(match[1]), y: Number(match[2]), note: notes[i] }))
      .filter((point) => point.note);
  });
}

function hideTip() {
  tip.hidden = true;
  ring.remove();
}

function showNearest(svg, points, event) {
  const toScreen = svg.getScreenCTM();
  const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
  let nearest = null;
  let reach = 20;
  for (const point of points) {
    const distance = Math.hypot(point.x - pointer.x, point.y - pointer.y);
    if (distance <= reach) [nearest, reach] = [point, distance];
  }
  if (!nearest) return hideTip();
  ring.setAttribute("cx", nearest.x);
  ring.setAttribute("cy", nearest.y);
  svg.append(ring);
  tip.textContent = nearest.note;
  tip.style.left = 0; // so that it is measured with the whole window to fill
  tip.hidden = false;
  const at = new DOMPoint(nearest.x, nearest.y).matrixTransform(toScreen);
  const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = at.y - tip.offsetHeight - 12;
  tip.style.left = `${Math.max(4, Math.min(at.x - tip.offsetWidth / 2, rightmost))}px`;
  tip.style.top = `${above < 0 ? at.y + 12 : above}px`;
}

for (const svg of document.querySelectorAll("figure svg")) {
  let points;
  const show = (event) => showNearest(svg, (points ??= notedPoints(svg)), event);
  svg.addEventListener("pointermove", show);
  svg.addEventListener("pointerdown", show);
  // A finger leaves as soon as it lifts, before the tip can be read.
  svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hideTip());
}
addEventListener("scroll", hideTip, { passive: true });

const labelOrder = new Intl.Collator(undefined, { numeric: true });

function sortBy(heading) {
  const numeric = heading.classList.contains("n");
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : numeric;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const compare = numeric
    ? (a, b) => a.dataset.value - b.dataset.value
    : (a, b) => labelOrder.compare(a.textContent, b.textContent);
  const column = heading.cellIndex;
  const body = heading.closest("table").tBodies[0];
  const rows = [...body.rows].sort((a, b) => (descending ? -1 : 1) * compare(a.cells[column], b.cells[column]));
  body.replaceChildren();
  for (const row of rows) body.append(row);
}

for (const heading of document.querySelectorAll(".sortable th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
