// Draws the timeline. Whatever comes from the program goes into the page as textContent alone.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const lanes = document.getElementById("lanes");
const tip = document.getElementById("tip");
const selection = document.getElementById("selection");
const whole = document.getElementById("whole");

// A segment is [start, end, place, time in each state...], in microseconds.
const START = 0, END = 1, PLACE = 2, TIMES = 3;
const FOLD_ABOVE = 8;
const PAGE = 40;

// rows holds the threads that each canvas shows.
const rows = new Map();
let view = { from: 0, to: data.length };
let dragStart = null;

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function spell(microseconds) {
  const [unit, size] = microseconds >= 1e6 ? ["s", 1e6] : microseconds >= 1e3 ? ["ms", 1e3] : ["µs", 1];
  return `${Number((microseconds / size).toPrecision(3))} ${unit}`;
}

function colour(name) {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`);
}

function clearedContext(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  return canvas.getContext("2d");
}

// Returns, for each state and each column of pixels, how many of the threads were in that state.
function columns(threads, width) {
  const counts = data.states.map(() => new Float32Array(width));
  const scale = width / (view.to - view.from);
  for (const segment of threads.flatMap((thread) => thread.segments)) {
    const left = Math.max(0, (segment[START] - view.from) * scale);
    const right = Math.min(width, (segment[END] - view.from) * scale);
    counts.forEach((count, state) => {
      const part = segment[TIMES + state] / (segment[END] - segment[START]);
      for (let x = Math.floor(left); part > 0 && left < right && x < right; x++) {
        count[x] += part * (Math.min(right, x + 1) - Math.max(left, x));
      }
    });
  }
  return counts;
}

function drawLane(threads, canvas) {
  const context = clearedContext(canvas);
  const counts = columns(threads, canvas.width);
  const alive = counts[0].map((_, x) => counts.reduce((sum, count) => sum + count[x], 0));
  const unit = canvas.height / Math.max(1, ...alive);
  const tops = new Float32Array(canvas.width).fill(canvas.height);
  counts.forEach((count, state) => {
    context.fillStyle = colour(data.states[state].key);
    count.forEach((threadCount, x) => {
      tops[x] -= threadCount * unit;
      context.fillRect(x, tops[x], 1, threadCount * unit);
    });
  });
}

function drawAxis() {
  const canvas = document.getElementById("axis");
  const context = clearedContext(canvas);
  const span = view.to - view.from;
  const rough = span / Math.max(2, canvas.clientWidth / 90);
  const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(rough))).find((n) => n >= rough);
  const [unit, size] = view.to >= 1e6 ? ["s", 1e6] : ["ms", 1e3];
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = colour("faint");
  context.font = "12px system-ui, sans-serif";
  for (let tick = Math.ceil(view.from / step); tick * step < view.to; tick++) {
    const x = Math.round(((tick * step - view.from) / span) * canvas.clientWidth);
    const label = `${(tick * step) / size} ${unit}`;
    context.fillRect(x, 6, 1, 16);
    if (x + 4 + context.measureText(label).width < canvas.clientWidth) context.fillText(label, x + 4, 16);
  }
}

function draw() {
  drawAxis();
  rows.forEach((threads, canvas) => canvas.clientWidth && drawLane(threads, canvas));
  whole.hidden = view.from === 0 && view.to === data.length;
}

function addRow(parent, label, threads) {
  const row = element("div", "lane");
  const canvas = element("canvas");
  label.title = label.textContent;
  row.append(label, canvas);
  parent.append(row);
  rows.set(canvas, threads);
}

// Adds the first items, and a button for the next.
function addPaged(parent, items, add) {
  items.slice(0, PAGE).forEach((item) => add(parent, item));
  if (items.length <= PAGE) return;
  const more = element("button", "more", `Show more (${items.length - PAGE} left)`);
  more.onclick = () => {
    more.remove();
    addPaged(parent, items.slice(PAGE), add);
    draw();
  };
  parent.append(more);
}

function addThread(parent, thread) {
  addRow(parent, element("span", "", thread.name), [thread]);
}

function addGroup(parent, group) {
  const toggle = element("button", "", `${group.threads.length} threads: ${group.role}`);
  const members = element("div", "members");
  toggle.ariaExpanded = "false";
  members.hidden = true;
  toggle.onclick = () => {
    if (!members.hasChildNodes()) addPaged(members, group.threads, addThread);
    members.hidden = !members.hidden;
    toggle.ariaExpanded = String(!members.hidden);
    draw();
  };
  addRow(parent, toggle, group.threads);
  parent.append(members);
}

function timeAt(clientX) {
  const box = document.getElementById("axis").getBoundingClientRect();
  const part = Math.min(1, Math.max(0, (clientX - box.left) / box.width));
  return view.from + part * (view.to - view.from);
}

// Returns the lines that say what the threads did at a time.
function describe(threads, time) {
  const segments = threads
    .map((thread) => thread.segments.find((segment) => segment[START] <= time && time < segment[END]))
    .filter(Boolean);
  const lines = data.states.flatMap(({ key, name }, state) => {
    const inState = segments.filter((segment) => segment[TIMES + state] > 0);
    if (inState.length === 0) return [];
    const amount = threads.length === 1 ? spell(inState[0][TIMES + state]) : `${inState.length} of the threads`;
    return element("div", `key of-${key}`, `${name}: ${amount}`);
  });
  const place = segments.length === 1 && data.places[segments[0][PLACE]];
  if (place) lines.push(element("div", "place", place.name), element("code", "", place.source));
  return lines;
}

function showTip(event) {
  const threads = rows.get(event.target);
  tip.replaceChildren(...(threads ? describe(threads, timeAt(event.clientX)) : []));
  tip.hidden = !tip.hasChildNodes();
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight)}px`;
}

function show(from, to) {
  view = { from, to };
  draw();
}

lanes.onpointerdown = (event) => {
  if (rows.has(event.target)) dragStart = event.clientX;
};
onpointermove = (event) => {
  showTip(event);
  if (dragStart === null) return;
  selection.hidden = false;
  selection.style.left = `${Math.min(dragStart, event.clientX) - lanes.getBoundingClientRect().left}px`;
  selection.style.width = `${Math.abs(event.clientX - dragStart)}px`;
};
onpointerup = (event) => {
  if (dragStart !== null && Math.abs(event.clientX - dragStart) > 4) {
    const [from, to] = [timeAt(dragStart), timeAt(event.clientX)].sort((a, b) => a - b);
    show(from, Math.max(to, from + 10));
  }
  dragStart = null;
  selection.hidden = true;
};
whole.onclick = () => show(0, data.length);
onresize = draw;
matchMedia("(prefers-color-scheme: dark)").onchange = draw;

const entries = data.groups.flatMap((group) => (group.threads.length > FOLD_ABOVE ? group : group.threads));
addPaged(lanes, entries, (parent, entry) => (entry.threads ? addGroup : addThread)(parent, entry));
draw();
