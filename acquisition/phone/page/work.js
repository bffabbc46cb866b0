// Which step is on show, and what becomes of a number that is typed for it.

// The number on its way, and whether a gauge typed it.
let digits = "";
let keyedAt = 0;
// The check or container weighing that it was begun for, if not for a step.
let begunFor = null;
// The keypad was asked for, though the instrument is at work.
let wantsKeypad = false;
// What became of the last thing done on this phone.
let receipt = null;

const stepCalled = (id) => trial.steps.find((step) => step.id === id);
const mySteps = () => trial.steps.filter((step) => me.sections.includes(step.section));
const myChoice = () => trial.choices.find((choice) => String(choice.sections) === String(me.sections));
const myQuestions = () => trial.questions.filter((each) => me.sections.includes(stepCalled(each.step).section));
const typedFor = (step) =>
  waitingItems().filter((item) => item.order.command === "type" && item.order.step === step.id);
const waitingValue = (step) => typedFor(step).find((item) => !item.order.load);
const isTaken = (step) => Boolean(step.value || waitingValue(step));
const hasLoads = (step) => step.loads.length > 0 || typedFor(step).some((item) => item.order.load);
const myLane = () => (isOnline() && state.lane && me.sections.includes(state.lane.section) ? state.lane : null);

// The laptop's lane, if it is at the step on show, or at a check or container that comes first.
function watched() {
  // A weighing stays on show out of range, or the gauge block's length would be typed for a step.
  const last = state && state.lane;
  const lane = myLane() || (last && !last.step && !me.stays && me.sections.includes(last.section) ? last : null);
  return lane && (lane.step ? lane.step === me.at : !digits || begunFor) ? lane : null;
}

function addToNumber(text) {
  const lane = watched();
  if (!digits) begunFor = lane && !lane.step ? lane.target : null;
  digits += text;
}

function shownStep() {
  const lane = watched();
  return (lane && !lane.step) || !me.at ? null : stepCalled(me.at);
}

const shownSection = () => trial.sections[(watched() || shownStep()).section];

function alertTexts() {
  const lane = myLane();
  return [state.alarm, ...myQuestions().map((each) => each.text), ...(lane ? lane.warnings : [])].filter(Boolean);
}

function nextEmpty(id) {
  const steps = mySteps();
  const start = steps.findIndex((step) => step.id === id) + 1;
  const here = steps[start - 1];
  const isDue = (step) => !isTaken(step) && (!step.later || (here && here.later));
  const next = [...steps.slice(start), ...steps.slice(0, start)].find(isDue);
  return next ? next.id : null;
}

// Whoever is bent over a ruler does not see the step change, so for them only their own tap changes it.
// With an instrument, or when following the laptop, the laptop leads.
const laptopLeads = () => me.sections.length > 1 || trial.sections[me.sections[0]].wired;

function settle() {
  if (me.uid !== trial.uid || (me.sections.length && !myChoice())) {
    Object.assign(me, { uid: trial.uid, sections: [], at: null, stays: false });
    [digits, receipt] = ["", null];
    keepMe();
  }
  const lane = myLane();
  const here = me.at && stepCalled(me.at);
  if (!me.sections.length || digits) return;
  if (laptopLeads() && lane && lane.step === me.at) me.stays = false;
  // A gauge that types may be paired with the laptop, and the phone only show its steps.
  const mayMirror = trial.sections[me.sections[0]].keyed && lane && !state.others.length;
  if (here && (me.stays || !(laptopLeads() || mayMirror))) return;
  const armed = lane && lane.step && stepCalled(lane.step);
  if (armed && !waitingValue(armed)) moveTo(armed.id, false);
  else if (!here || isTaken(here)) moveTo(nextEmpty(me.at), false);
}

function moveTo(id, stays) {
  if (id !== me.at) wantsKeypad = false;
  if (id === me.at && stays === me.stays) return;
  Object.assign(me, { at: id, stays: stays && id !== null });
  keepMe();
}

function choose(sections) {
  if (String(sections) !== String(me.sections)) {
    Object.assign(me, { sections, at: null, stays: false });
    [digits, receipt] = ["", null];
    settle();
    keepMe();
    interrupt();
  }
  closeSheet();
}

function tell(look, text, cue, item) {
  receipt = text ? { look, text, id: item && item.order.id } : null;
  if (cue) play(cue);
  draw();
}

// The tester would otherwise go on believing the last green bar.
function tellOfLosses(before, after) {
  const isGone = (step) => after.steps.some((each) => each.id === step.id && !each.value && !each.loads.length);
  const lost = before.steps.filter((step) => step.value && step.value.by === me.name && isGone(step));
  if (!lost.length) return;
  const what = lost.map((step) => `${step.value.text} · ${step.name}`).join(", ");
  receipt = { look: "refused", text: word("takenBack", { what }) };
  play("ALERT");
}

async function queue(about, words, extras) {
  const number = outbox.reduce((most, item) => Math.max(most, item.number + 1), Date.now());
  const item = Object.assign({ order: about, words, number, trialName: trial.id }, extras);
  outbox.push(item);
  receipt = { look: "waiting", text: words, id: about.id };
  // The caller moves on first, so that the new place is stored with it.
  await null;
  await keepItem(item);
  buzz(30);
  draw();
  sendWaiting(item.image ? "/photo" : "/order");
}

function answered(item, reply) {
  const isLatest = receipt && receipt.id === item.order.id;
  if (reply.ok) {
    dropItem(item);
  } else {
    item.refused = reply.text;
    keepItem(item);
  }
  if (reply.state) takeState(reply.state);
  if (reply.ok) {
    if (isLatest) receipt = { look: "saved", text: item.words, id: item.order.id };
    play(reply.cue || "SAVED");
    return;
  }
  if (isLatest) receipt = null;
  play("NOT_SAVED");
  // Back to that point, if the tester can still be standing at it.
  const step = item.order.command === "type" && trial && stepCalled(item.order.step);
  if (step && isLatest && !digits && Date.now() - Date.parse(item.order.given_at) < 5000) {
    const empty = mySteps().filter(
      (each) => each.section === step.section && each.point === step.point && !isTaken(each),
    );
    const back = empty.find((each) => each.id === step.above) || empty.find((each) => each === step);
    if (back) moveTo(back.id, true);
  }
}

// A tap would cut its number in two.
const isGaugeTyping = () => digits && keyedAt && performance.now() - keyedAt < 300;

function press(key) {
  if (isGaugeTyping()) return;
  if (keyedAt && key !== "erase") digits = "";
  keyedAt = 0;
  if (key === "erase") digits = digits.slice(0, -1);
  else if (digits.length < 8 && !(key === "." && digits.includes(".")))
    addToNumber(key === "." && !digits ? "0." : key);
  buzz(10);
  draw();
}

// Its value in the unit that it will be kept in, if that is known here.
function numberOf(step) {
  const item = waitingValue(step);
  return item ? item.figure : step.value ? step.value.number : NaN;
}

function enter(asLoad) {
  const [text, step, lane] = [digits.trim().replace(/^([+-]) +/, "$1"), shownStep(), watched()];
  digits = "";
  if (!text) return;
  if (!step && !(lane && begunFor))
    return tell("refused", `${word("notSaved")} ${text} · ${word("done")}`, "NOT_SAVED");
  const match = /^([+-]?\d*[.,]?\d+)\.? *([a-z%]*)$/i.exec(text);
  if (!match) return tell("refused", word("notNumber", { text }), "NOT_SAVED");
  if (begunFor) return command("keyboard", { section: (lane || step).section, step: begunFor, value: text });
  const section = trial.sections[step.section];
  const value = match[1] + (match[2] && ` ${match[2]}`);
  const shown = match[2] ? value : `${value} ${section.unit}`;
  const figure = match[2] ? NaN : Number(match[1].replace(",", ".")) * section.scale + step.plus;
  const below = step.above && stepCalled(step.above);
  if (below && figure <= numberOf(below)) {
    const other = waitingValue(below) ? waitingValue(below).shown : below.value.text;
    return tell("refused", word("notAbove", { value: shown, other, name: below.part }), "NOT_SAVED");
  }
  const load = asLoad || hasLoads(step);
  if (!load) outbox.filter((item) => item.refused && item.step === step.id && !step.value).forEach(dropItem);
  // With the unit that was on show, since the laptop's may have changed by the time that it arrives.
  const about = { step: step.id, value: shown, load, keyed: section.keyed, seen: trial.entries };
  queue(order("type", about), `${shown} · ${step.name}`, { figure, shown, step: step.id });
  if (!load) moveTo(nextEmpty(step.id), me.stays || !lane || !laptopLeads());
  draw();
}

// A second tap would be for the next step, and its refusal would hide that this one was saved.
let closedAt = -Infinity;

async function closeLoads() {
  if (performance.now() - closedAt < 1500) return;
  const step = shownStep();
  const closed = await command("close", { step: step.id });
  if (closed) closedAt = performance.now();
  if (closed && me.at === step.id && stepCalled(step.id).value) moveTo(nextEmpty(step.id), me.stays);
  draw();
}

async function skip() {
  const [step, lane] = [shownStep(), watched()];
  digits = "";
  // On the laptop too, if that is waiting at this step.
  if (lane && !(await command("skip", { section: lane.section, step: lane.target }))) return;
  if (step && me.at === step.id) moveTo(nextEmpty(step.id), !lane);
  if (!lane) receipt = null;
  draw();
}

async function goTo(step) {
  const lane = myLane();
  digits = "";
  closeSheet();
  // An instrument serves the step that the laptop is at, so the laptop must come along.
  const brings = lane && lane.step !== step.id && (lane.wired || me.sections.length > 1);
  if (!brings || (await command("goto", { step: step.id }))) moveTo(step.id, !brings);
  draw();
}

async function undo(last) {
  digits = "";
  closeSheet();
  const undone = await command("undo", { entry: last.entry });
  const step = undone && last.step && stepCalled(last.step);
  if (step && !step.value && !(myLane() && myLane().wired)) moveTo(step.id, !myLane());
  draw();
}

// Only what cannot have reached the laptop.
function takeBack(item) {
  digits = "";
  closeSheet();
  if (item.tried) return tell("refused", word("onItsWay"), "NOT_SAVED");
  dropItem(item);
  if (mySteps().some((step) => step.id === item.step)) moveTo(item.step, true);
  tell("plain", word("undone", { what: item.words }));
}

function addNote(text, step) {
  closeSheet();
  return queue(order("note", step ? { text, step } : { text, section: me.sections[0] }), `${word("note")} · ${text}`);
}

// A gauge that types is a keyboard. Its Enter would otherwise press the button last tapped.
let lastKeyed = { text: "", at: 0 };
let begunAt = 0;

function hearKey(event) {
  if (/INPUT|TEXTAREA/.test(event.target.tagName) || event.ctrlKey || event.metaKey || event.altKey) return;
  const ends = event.key === "Enter" || event.key === "Tab";
  if (!isWorking() || !(ends || event.key === "Backspace" || event.key.length === 1)) return;
  event.preventDefault();
  const now = event.timeStamp;
  if (ends) {
    // A button that bounces sends its value twice, and the second would go to the next step.
    const isBounce = keyedAt && digits && digits === lastKeyed.text && begunAt - lastKeyed.at < 1000;
    if (digits) lastKeyed = { text: digits, at: now };
    if (isBounce) {
      tell("warning", word("bounce", { text: digits }));
      digits = "";
    } else {
      enter(false);
    }
  } else if (event.key === "Backspace") {
    digits = digits.slice(0, -1);
  } else {
    // What was tapped, or left unfinished, is no part of the gauge's number.
    if (!keyedAt || now - keyedAt > 3000) digits = "";
    if (!digits) begunAt = now;
    if (digits.length < 32 && (digits || event.key !== " ")) addToNumber(event.key);
    keyedAt = now;
    closeSheet();
  }
  draw();
}
