"use strict";
const box = document.getElementById("guess");
let chosen = null;

// Users' text only ever enters the page as a text node.
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function percent(probability) {
  return probability < 0.0005 ? "<0.1%" : `${(100 * probability).toFixed(1)}%`;
}

function row(label, probability, actual) {
  const bar = element("i");
  bar.style.width = `${100 * probability}%`;
  const made = element("div", element("bdi", label), bar, element("span", percent(probability)));
  made.classList.toggle("actual", actual);
  return made;
}

function place(symbol) {
  const around = symbol.getBoundingClientRect();
  const rightmost = document.documentElement.clientWidth - box.offsetWidth - 8;
  const below = around.bottom + box.offsetHeight + 8 < innerHeight;
  box.style.left = `${scrollX + Math.max(8, Math.min(around.left, rightmost))}px`;
  box.style.top = `${scrollY + (below ? around.bottom + 6 : around.top - box.offsetHeight - 6)}px`;
}

function choose(symbol) {
  chosen?.classList.remove("chosen");
  chosen = symbol;
  box.hidden = !symbol;
  if (!symbol) return;
  symbol.classList.add("chosen");
  const [actual, bits, likeliest] = JSON.parse(symbol.dataset.guess);
  const note = symbol.classList.contains("new") ? ", never seen" : "";
  const rows = likeliest.map(([label, probability]) => row(label, probability, label === actual));
  if (!likeliest.some(([label]) => label === actual)) rows.push(row(actual, 2 ** -bits, true));
  box.replaceChildren(element("p", `${bits.toFixed(2)} bits${note}`), ...rows);
  place(symbol);
}

document.addEventListener("pointermove", (event) => choose(event.target.closest("[data-guess]")));
document.addEventListener("click", (event) => choose(event.target.closest("[data-guess]")));
for (const text of document.querySelectorAll(".text")) {
  text.addEventListener("keydown", (event) => {
    if (event.key === "Escape") choose(null);
    const step = { ArrowRight: "nextElementSibling", ArrowLeft: "previousElementSibling" }[event.key];
    if (!step) return;
    event.preventDefault();
    const next = text.contains(chosen) ? (chosen[step] ?? chosen) : text.firstElementChild;
    next.scrollIntoView({ block: "nearest" });
    choose(next);
  });
}
