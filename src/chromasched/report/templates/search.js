"use strict";
// Filters the table. Names only ever enter the page as text content.
const table = document.getElementById("rows");
const box = document.getElementById("search");
const found = document.getElementById("found");
const body = table.tBodies[0];
const firstRows = Array.from(body.rows);
const firstNote = found.textContent;
const total = Number(table.dataset.total);
const MOST_SHOWN = 200;
const COLOURS = {{ colours|length }};
const number = (value) => value.toLocaleString("en-GB", { maximumSignificantDigits: 15 });
const time = (value) => number(value >= 1e5 ? Number(value.toFixed(1)) : Number(value.toPrecision(6)));
const fold = (text) => text.toLowerCase();
let unpacked;

async function unpack() {
  const bytes = Uint8Array.from(atob(table.dataset.index), (char) => char.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

function searchRows(wanted) {
  const named = (cell) => !cell.classList.contains("number") && fold(cell.textContent).includes(wanted);
  const rows = firstRows.filter((row) => Array.from(row.cells).some(named));
  return { rows, matches: rows.length, searched: total };
}

function searchIndex(index, wanted) {
  const matching = (names) => (names || []).map((name) => fold(name).includes(wanted));
  const classMatches = matching(index.classes);
  const machineMatches = matching(index.machines);
  const done = machineMatches.map(() => 0);
  const rows = [];
  let matches = 0;
  for (let at = 0; at < index.count; at++) {
    const job = index.jobs ? index.jobs[at] : String(index.first + at);
    const machine = index.machineOf?.[at];
    const name = fold(job);
    const ruleMatches = index.rules && fold(index.rules[at]).includes(wanted);
    if (name.includes(wanted) || ruleMatches || machineMatches[machine] || classMatches[index.classOf?.[at]]) {
      matches++;
      if (name === wanted) rows.unshift(buildRow(index, at, job, done[machine]));
      else if (rows.length < MOST_SHOWN) rows.push(buildRow(index, at, job, done[machine]));
    }
    if (index.machines) done[machine] += index.units?.[at] ?? 1;
  }
  return { rows: rows.slice(0, MOST_SHOWN), matches, searched: index.count };
}

function buildRow(index, at, job, unitsBefore) {
  const row = document.createElement("tr");
  const add = (textContent, className = "") => Object.assign(row.insertCell(), { textContent, className });
  const machine = index.machineOf?.[at];
  const units = index.units?.[at] ?? 1;
  const size = index.sizes?.[at] ?? 1;
  add(job);
  if (index.classes?.length) add(index.classes[index.classOf[at]]);
  if (index.machines) add(index.machines[machine], `on m${machine % COLOURS}`);
  if (index.units) add(number(units), "number");
  if (index.sizeUnit) add(time(size * Number(index.sizeUnit)), "number");
  if (index.rules) add(index.rules[at], "rules");
  if (index.conflicts) add(number(index.conflicts[at]), "number");
  if (index.rates) {
    const rate = Number(index.rates[machine]);
    const before = index.before?.[at] ?? unitsBefore;
    add(time(index.largest ? 0 : before / rate), "number");
    add(time((index.largest?.[machine] ?? before + units * size) / rate), "number");
  }
  return row;
}

async function search() {
  const index = table.dataset.index && (await (unpacked ??= unpack()));
  const typed = box.value.trim();
  if (!typed) {
    body.replaceChildren(...firstRows);
    found.textContent = firstNote;
    return;
  }
  const { rows, matches, searched } = index ? searchIndex(index, fold(typed)) : searchRows(fold(typed));
  const scope = searched < total ? `the first ${number(searched)} of ${number(total)}` : number(total);
  const cut = rows.length < matches ? ` ${rows.length} are shown.` : "";
  body.replaceChildren(...rows);
  found.textContent = `Rows that match “${typed}”: ${number(matches)} of ${scope}.${cut}`;
}

box.addEventListener("input", search);
box.hidden = false;
