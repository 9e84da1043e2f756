"use strict";
const figures = [...document.querySelectorAll("figure")];
const cells = [...document.querySelectorAll("td button")];
const [previous, slider, next, place] = ["previous", "slider", "next", "place"].map((id) => document.getElementById(id));
let chosen = figures;
let current = 0;

/** @param {number} index */
function show(index) {
  current = Math.max(0, Math.min(index, chosen.length - 1));
  figures.forEach((figure) => (figure.hidden = figure !== chosen[current]));
  slider.max = String(Math.max(0, chosen.length - 1));
  slider.value = String(current);
  previous.disabled = current === 0;
  next.disabled = current >= chosen.length - 1;
  place.textContent = chosen.length ? `${current + 1} of ${chosen.length}` : "Nothing is drawn here.";
}

/** @param {HTMLButtonElement} cell */
function choose(cell) {
  cells.forEach((other) => other.setAttribute("aria-pressed", String(other === cell)));
  chosen = figures.filter((figure) => figure.dataset.cell === cell.dataset.cell);
  show(0);
}

previous.onclick = () => show(current - 1);
next.onclick = () => show(current + 1);
slider.oninput = () => show(Number(slider.value));
cells.forEach((cell) => (cell.onclick = () => choose(cell)));
document.onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step && event.target !== slider) show(current + step);
};
if (cells.length) choose(cells[0]);
else show(0);
