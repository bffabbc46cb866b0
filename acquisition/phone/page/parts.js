// What screens and sheets are made of. Text only ever becomes a text node.

const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  undo: "M9 14 4 9l5-5M4 9h10a6 6 0 0 1 0 12h-3",
  skip: "m5 5 10 7-10 7zM19 5v14",
  note: "M4 20h4L20 8l-4-4L4 16zM13 7l4 4",
  photo: "M3 7h4l2-3h6l2 3h4v13H3zM12 9.5a3.5 3.5 0 1 0 .01 0",
  erase: "M9 5h12v14H9l-7-7zM12 9l6 6M18 9l-6 6",
  down: "m6 9 6 6 6-6",
  next: "m9 5 7 7-7 7",
  back: "m15 5-7 7 7 7",
  result: "M5 20V11M12 20V4M19 20v-6",
  saved: "m4 13 5 5L20 6",
  refused: "M5 5l14 14M19 5 5 19",
  waiting: "M12 3a9 9 0 1 0 .01 0M12 7v5l3 3",
  warning: "M12 3 2 21h20zM12 10v5M12 18v.01",
  plain: "M12 3a9 9 0 1 0 .01 0M12 11v6M12 7.5v.01",
  phone: "M7 2h10v20H7zM11 18h2",
};

// `h("p.hint", {id: "x"}, "text", child)`. A function given as `tap` is called when it is tapped.
function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const isDrawn = /^(svg|path|rect|circle|line|text)$/.test(tag);
  const node = isDrawn ? document.createElementNS(SVG, tag) : document.createElement(tag || "div");
  if (classes.length) node.setAttribute("class", classes.join(" "));
  for (const child of [].concat(...children).filter(Boolean)) {
    if (typeof child === "string") node.appendChild(document.createTextNode(child));
    else if (child instanceof Node) node.appendChild(child);
    else
      for (const [name, value] of Object.entries(child)) {
        if (name === "tap") node.onclick = value || null;
        else if (value !== false) node.setAttribute(name, value);
      }
  }
  return node;
}

// Makes `old` like `fresh` in place. A button that was replaced under a finger would lose its tap.
function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.parentNode.replaceChild(fresh, old);
  if (old.nodeType === Node.TEXT_NODE) return old.data === fresh.data || (old.data = fresh.data);
  for (const { name } of Array.from(old.attributes)) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of Array.from(fresh.attributes)) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  old.onclick = fresh.onclick;
  const children = Array.from(fresh.childNodes);
  while (old.childNodes.length > children.length) old.removeChild(old.lastChild);
  children.forEach((child, at) => (old.childNodes[at] ? patch(old.childNodes[at], child) : old.appendChild(child)));
}

const icon = (name) => h("svg.icon", { viewBox: "0 0 24 24" }, h("path", { d: ICONS[name] }));
const button = (look, label, tap, enabled = true) => h(`button.${look}`, { tap, disabled: !enabled }, label);

function strip(look, text, tap) {
  return h(`${tap ? "button" : "div"}.strip.${look}`, { tap }, icon(look), h("span", text), tap && icon("next"));
}

// Passes run from left to right, the first at the top, as they lie for someone who looks along them.
function plotMap() {
  const { plot } = trial;
  const steps = mySteps().filter((step) => step.spot);
  if (!plot || !steps.length) return null;
  const [left, top, width, height] = [26, 8, 300, 88];
  const x = (along) => left + (along / plot.length) * width;
  const y = (pass) => top + ((pass - 0.5) / plot.passes) * height;
  const here = shownStep() && shownStep().spot;
  const lanes = Array.from({ length: plot.passes > 40 ? 0 : Math.floor(plot.passes / 2) }, (_, index) => 2 * index + 2);
  const band = (look, pass) => h(`rect.${look}`, { x: left, y: y(pass - 0.5), width, height: height / plot.passes });
  const isDone = (step) => steps.every((each) => each.title !== step.title || isTaken(each));
  const label = (look, at, down, text) => h(`text.${look}`, { x: at, y: down }, text);
  const points = steps.filter((step, index) => steps.findIndex((each) => each.title === step.title) === index);
  return h(
    "svg.map",
    { viewBox: "0 0 336 116" },
    h("rect.ground", { x: left, y: top, width, height }),
    lanes.map((pass) => band("pass", pass)),
    here && band("mine", here.pass),
    h("rect.edge", { x: left, y: top, width, height }),
    (!here || x(here.along) > left + 34) && label("start", left, 112, "0"),
    (!here || x(here.along) < left + width - 64) && label("end", left + width, 112, `${plot.length} m`),
    [1, plot.passes].map(
      (pass) => (!here || Math.abs(y(pass) - y(here.pass)) > 14) && label("end", left - 5, y(pass) + 4, `${pass}`),
    ),
    points.map((step) =>
      h(isDone(step) ? "circle.done" : "circle.due", { cx: x(step.spot.along), cy: y(step.spot.pass), r: 3.5 }),
    ),
    here && [
      h("line.drop", { x1: x(here.along), x2: x(here.along), y1: y(here.pass), y2: top + height + 3 }),
      h("circle.here", { cx: x(here.along), cy: y(here.pass), r: 10 }),
      label("point", x(here.along), y(here.pass) + 4.5, `${shownStep().point}`),
      label("end.strong", left - 5, y(here.pass) + 5, `${here.pass}`),
      label("strong", x(here.along), 112, `${here.along} m`),
    ],
  );
}

function scoreboard() {
  const lookOf = (status) => (/^(pass|met)$/.test(status) ? "saved" : /fail|not_met/.test(status) ? "refused" : "open");
  const badge = (kind, status, text) =>
    h(`${kind}.${lookOf(status)}`, lookOf(status) !== "open" && icon(lookOf(status)), text);
  const row = (item) =>
    h(
      ".item",
      h(".line", h("b", item.name), badge("span.badge", item.status, item.word)),
      h(".line", h("span.amount", item.value, item.value && h("small", ` ${item.unit}`)), h("span.soft", item.limit)),
      item.notes.map((note) => h("p.soft", note)),
    );
  return h(".scoreboard", badge(".verdict", trial.result.status, trial.result.verdict), trial.result.items.map(row));
}

function choiceList() {
  return trial.choices.map((choice) => {
    const steps = trial.steps.filter((step) => choice.sections.includes(step.section));
    const filled = steps.filter((step) => step.value).length;
    const parts = [
      h("b", choice.name),
      h("span.soft", `${filled}/${steps.length}`),
      icon(filled === steps.length ? "saved" : "next"),
    ];
    return button(choice === myChoice() ? "row.current" : "row", parts, () => choose(choice.sections));
  });
}
