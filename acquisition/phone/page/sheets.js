// What opens over the work: lists, questions, a note and a photo's subject.

const sheetElement = document.getElementById("sheet");
// Gives the open sheet's title and content, afresh each time that it is drawn.
let sheet = null;
let isSheetFresh = false;

function openSheet(content) {
  sheet = content;
  sheetElement.textContent = "";
  // The second of two taps must not land on what the first has opened.
  isSheetFresh = true;
  setTimeout(() => ((isSheetFresh = false), draw()), 350);
  draw();
  const first = sheetElement.querySelector("textarea, .steps .current");
  if (first && first.tagName === "TEXTAREA") first.focus();
  else if (first) first.scrollIntoView({ block: "center" });
}

function closeSheet() {
  sheet = null;
  draw();
}

function drawSheet() {
  const [title, ...content] = sheet ? sheet() : [];
  const parts = sheet && [
    h("header", button("quiet", [icon("back"), word("back")], closeSheet), h("h2", title)),
    h("main", ...content),
  ];
  patch(sheetElement, h("div", { id: "sheet", role: "dialog", hidden: !sheet, class: isSheetFresh && "fresh" }, parts));
}

const showResult = () =>
  openSheet(() => [word("result"), !isOnline() && strip("warning", word("stale")), scoreboard()]);

function showSections() {
  const rename = () => ((naming = true), closeSheet());
  openSheet(() => [
    word("choose"),
    choiceList(),
    button("row", [h("b", me.name), h("span.soft", word("name")), icon("next")], rename),
  ]);
}

function showSteps() {
  const row = (step) => {
    const [item, lane] = [waitingValue(step), myLane()];
    const look = item ? "waiting" : step.value ? "saved" : "open";
    const held = item ? item.shown : step.value ? step.value.text : step.total && `+ ${step.total}`;
    const parts = [h("span", step.name), held && h(`span.badge.${look}`, look !== "open" && icon(look), held)];
    return button(
      step.id === me.at ? "row.current" : "row",
      parts,
      () => goTo(step),
      !isTaken(step) || Boolean(lane && lane.step === step.id),
    );
  };
  openSheet(() => [word("steps"), plotMap(), h(".steps", mySteps().map(row))]);
}

function showUndo() {
  const item = waitingItems().pop();
  const last = myChoice().undo;
  if (!item && !isOnline()) return tell("refused", word("needsLaptop"), "NOT_SAVED");
  if (!item && !last) return tell("plain", word("nothingToUndo"));
  openSheet(() => [
    word("undo"),
    h("p.lead", item ? item.words : last.text),
    !item && last.note && h("p", last.note),
    item
      ? h("p.soft", word("waiting"))
      : last.by !== me.name && last.by && strip("warning", word("theirs", { name: last.by })),
    button("wide.danger", word("undo"), () => (item ? takeBack(item) : undo(last))),
  ]);
}

function showNote() {
  const step = shownStep();
  const save = () => {
    const text = sheetElement.querySelector("textarea").value.trim();
    if (text) addNote(text, step && step.id);
  };
  openSheet(() => [
    word("note"),
    step && h("p.lead", step.name),
    h("textarea", { maxlength: 2000, rows: 4 }),
    button("wide.primary", word("save"), save),
  ]);
}

function showPhoto() {
  const step = shownStep();
  // The page has moved on by the time that a finished point is photographed.
  const previous = mySteps().filter((each) => isTaken(each) && (!step || each.title !== step.title));
  const before = previous.filter((each) => !step || trial.steps.indexOf(each) < trial.steps.indexOf(step)).pop();
  const points = [step, before].filter(Boolean).map((each) => ({ subject: "point", step: each.id, name: each.title }));
  const sources = (of) => () =>
    openSheet(() => [
      word("photo"),
      h("p.lead", of.name),
      button("wide.primary", [icon("photo"), word("camera")], () => askForPhoto("camera", of)),
      button("wide", word("album"), () => askForPhoto("album", of)),
    ]);
  const row = (of) =>
    button(
      "row",
      [h("b", of.name), of.count && h("span.badge.saved", icon("photo"), `${of.count}`), icon("next")],
      sources(of),
    );
  openSheet(() => [word("photo"), h("p.lead", word("photoOf")), [...points, ...trial.subjects].map(row)]);
}

function showQuestion(question) {
  const answer = (name, value) => () => (
    closeSheet(),
    command(name, { step: question.step, entry: question.entry, value })
  );
  openSheet(() => [
    word("review"),
    h("p.lead", question.text),
    question.meant && button("wide.primary", word("makeIt", { value: question.meant }), answer("mend", question.meant)),
    button("wide", word("confirm"), answer("confirm")),
    h("p.soft", word("otherwise")),
  ]);
}

function showCandidates(step) {
  const accept = (each) => () => (closeSheet(), command("accept", { step: step.id, entry: each.seq }));
  const row = (each) => button("wide.primary", `${word("accept")} ${each.text}`, accept(each));
  openSheet(() => [word("doubt"), h("p.lead", step.name), step.candidates.map(row).reverse()]);
}

const discarding = (item) => button("wide.danger", word("discard"), () => (dropItem(item), closeSheet()));

function showRefused(item) {
  const again = () => {
    delete item.refused;
    keepItem(item);
    closeSheet();
    tell("waiting", item.words, null, item);
    sendWaiting(item.image ? "/photo" : "/order");
  };
  const asNote = () => addNote(word("unused", { what: item.words }), item.step).then(() => (dropItem(item), draw()));
  openSheet(() => {
    const step = item.step && stepCalled(item.step);
    return [
      word("notSaved"),
      h("p.lead", item.words),
      strip("refused", step && step.value ? `${filledText(step)} ${word("onLaptop")}` : item.refused),
      step && button("wide.primary", word("asNote"), asNote),
      !(step && step.value) && button("wide", word("again"), again),
      discarding(item),
    ];
  });
}

function filledText(step) {
  return word(step.value.by ? "filledBy" : "filled", { name: step.value.by, value: step.value.text });
}

// What belongs to another trial may wait for ever, so it can be discarded.
function outboxList() {
  return outbox.map((item) => {
    const isForeign = !trial || item.order.trial !== trial.uid;
    const why = item.refused || (isForeign && word("forTrial", { trial: item.trialName }));
    const open = () => openSheet(() => [word("waiting"), h("p.lead", item.words), h("p.soft", why), discarding(item)]);
    return strip(item.refused ? "refused" : "waiting", [h("b", item.words), why && h("small", why)], isForeign && open);
  });
}

const showOutbox = () =>
  openSheet(() => [word("waiting"), !isOnline() && h("p.soft", word("offlineHow")), outboxList()]);
