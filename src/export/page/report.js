"use strict";
// Names reach the page only as text nodes, never as markup.
const states = JSON.parse(document.getElementById("state-data").textContent);
const [search, choice, found, table, more] = ["search", "cluster", "found", "state-table", "more"].map((id) =>
  document.getElementById(id),
);
const PAGE = 100;
const lowerNames = states.names.map((name) => name.toLowerCase());
const collator = new Intl.Collator("en", { numeric: true });
const grouped = new Intl.NumberFormat("en").format;

let view = states.views[states.answer];
let sorting = { title: "visits", sign: -1 };
let order = states.names.map((_, state) => state);
let matches = [];

function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

function clusterCell(state) {
  const cluster = view.of_state[state];
  const dot = make("span", "● ");
  dot.style.color = view.colours[cluster];
  return make("span", dot, clusterName(cluster));
}

const clusterName = (cluster) => (view.numbers[cluster] === "-" ? "" : `#${cluster}: `) + view.titles[cluster];

// `sign` is the direction of a column's first sort.
function columns() {
  const { names, visits, truth, certainty } = states;
  const text = (title, values) => ({
    title, sign: 1, isText: true,
    cell: (state) => values[state],
    compare: (a, b) => collator.compare(values[a], values[b]),
  });
  const number = (title, values, sign, cell) => ({ title, sign, cell, compare: (a, b) => values[a] - values[b] });
  const isAnswer = view === states.views[states.answer];
  return [
    text("state", names),
    number("visits", visits, -1, (state) => grouped(visits[state])),
    { ...number("cluster", view.of_state, 1, clusterCell), isText: true },
    isAnswer && certainty && number("certainty", certainty, 1, (state) => `${certainty[state]}%`),
    truth && text("known label", truth),
  ].filter(Boolean);
}

function cell(tag, column, content) {
  const element = make(tag, content);
  element.classList.toggle("text", Boolean(column.isText));
  return element;
}

function sort() {
  if (!columns().some(({ title }) => title === sorting.title)) sorting = { title: "visits", sign: -1 };
  const headers = columns().map((column) => {
    const isSorted = column.title === sorting.title;
    const button = make("button", column.title);
    button.onclick = () => {
      sorting = { title: column.title, sign: isSorted ? -sorting.sign : column.sign };
      sort();
      table.querySelector("[aria-sort] button").focus();
    };
    const header = cell("th", column, button);
    if (isSorted) {
      header.setAttribute("aria-sort", sorting.sign > 0 ? "ascending" : "descending");
      order.sort((a, b) => sorting.sign * column.compare(a, b) || a - b);
    }
    return header;
  });
  table.tHead.replaceChildren(make("tr", ...headers));
  filter();
}

function filter() {
  const wanted = search.value.trim().toLowerCase();
  const cluster = choice.value === "" ? null : Number(choice.value);
  matches = order.filter(
    (state) => (cluster === null || view.of_state[state] === cluster) && lowerNames[state].includes(wanted),
  );
  // A search for "a" is more likely after that state than after the thousands that hold the letter.
  const isExact = (state) => lowerNames[state] === wanted;
  matches = matches.filter(isExact).concat(matches.filter((state) => !isExact(state)));
  found.textContent = `${grouped(matches.length)} of ${grouped(order.length)} states`;
  table.tBodies[0].replaceChildren();
  showMore();
}

function showMore() {
  const [body, shown] = [table.tBodies[0], columns()];
  const row = (state) => make("tr", ...shown.map((column) => cell("td", column, column.cell(state))));
  body.append(...matches.slice(body.rows.length, body.rows.length + PAGE).map(row));
  more.hidden = body.rows.length === matches.length;
}

function showView(index) {
  view = states.views[index];
  document.querySelectorAll(".view").forEach((element, own) => (element.hidden = own !== index));
  document.querySelectorAll("[data-view]").forEach((button, own) => button.setAttribute("aria-pressed", own === index));
  const options = view.numbers.map((_, cluster) => new Option(clusterName(cluster), cluster));
  choice.replaceChildren(new Option("All clusters", ""), ...options);
  sort();
}

document.querySelectorAll("[data-view]").forEach((button, index) => (button.onclick = () => showView(index)));
for (const element of document.querySelectorAll("[data-cluster]")) {
  const number = element.dataset.cluster;
  const fadeOthers = (isOn) => {
    for (const arrow of element.closest(".view").querySelectorAll(".arrow")) {
      arrow.classList.toggle("faint", isOn && arrow.dataset.from !== number && arrow.dataset.to !== number);
    }
  };
  element.onmouseenter = () => fadeOthers(true);
  element.onmouseleave = () => fadeOthers(false);
  element.onclick = () => {
    [search.value, choice.value] = ["", view.numbers.indexOf(number)];
    filter();
    document.getElementById("states").scrollIntoView();
  };
}
search.oninput = choice.onchange = filter;
more.onclick = showMore;
showView(states.answer);
