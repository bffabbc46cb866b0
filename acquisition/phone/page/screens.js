// The screens: before pairing, the name, the choice of section, and the work.

let naming = false;
const inWeChat = /MicroMessenger/i.test(navigator.userAgent);

const isWorking = () => Boolean(trial && me.name && !naming && myChoice());

function draw() {
  // A number that was rubbed out no longer holds the step.
  if (trial && !digits) settle();
  document.documentElement.lang = me.language === "zh" ? "zh-CN" : "en";
  const screen = !trial ? unpairedScreen : !me.name || naming ? nameScreen : isWorking() ? workScreen : sectionScreen;
  patch(document.getElementById("screen"), h("div", { id: "screen" }, screen()));
  drawSheet();
}

function switchLanguage() {
  me.language = me.language === "zh" ? "en" : "zh";
  keepMe();
  interrupt();
  draw();
}

function plainScreen(...content) {
  const title = trial ? [trial.id, trial.machine].filter(Boolean).join(" · ") : "fieldgauge";
  const language = button("quiet", me.language === "zh" ? "English" : "中文", switchLanguage);
  return [h("header", h("h2", title), language), h("main", ...content)];
}

function unpairedScreen() {
  const how = pairingFault ? pairingFault[me.language] : word("scan");
  const [title, text] = inWeChat
    ? [word("weChat"), word("weChatHow")]
    : /unpaired|otherTrial/.test(link)
      ? [word(link), how]
      : [word("connecting"), word("sameNetwork")];
  return plainScreen(h(".notice", icon("phone"), h("h1", title), h("p", text)), outboxList());
}

function nameScreen() {
  const start = () => {
    me.name = document.getElementById("name").value.trim() || me.name;
    naming = false;
    document.activeElement.blur();
    keepMe();
    interrupt();
    draw();
  };
  return plainScreen(
    h("h1", h("label", { for: "name" }, word("name"))),
    h("input", { id: "name", maxlength: 40, autocomplete: "name", value: me.name }),
    h("p.soft", word("nameWhy")),
    h("button.wide.primary", { id: "start", tap: start }, word("start")),
  );
}

const sectionScreen = () => plainScreen(h("h1", word("choose")), choiceList());

function workScreen() {
  const [step, lane] = [shownStep(), watched()];
  const isLive = isOnline() && Boolean(lane && lane.up) && !wantsKeypad && !digits;
  const bar = h(
    "header",
    button("quiet.section", [h("span", myChoice().name), icon("down")], showSections),
    h(`span.link.${link}`, word(isOnline() ? "online" : link === "closed" ? "closed" : "offline")),
    h("button.quiet", { tap: showResult, "aria-label": word("result") }, icon("result")),
  );
  const tool = (name, tap, enabled) => button("tool", [icon(name), word(name)], tap, enabled);
  const tools = h(
    "nav",
    tool("undo", showUndo, !ordering),
    tool("skip", skip, !ordering && Boolean(step || lane)),
    tool("note", showNote),
    tool("photo", showPhoto),
  );
  if (!step && !lane) return [bar, doneView(), tools];
  const task = h(
    "button.task",
    { tap: showSteps },
    h("span", h("h1", (lane || step).prompt), step && step.place && h("p", step.place)),
    icon("next"),
  );
  const middle = h(".middle", strips(step, lane), h(".room", plotMap()));
  return [
    bar,
    task,
    middle,
    isLive ? reading(lane) : typing(step, lane),
    isLive ? liveKeys(step, lane) : keypad(step),
    tools,
  ];
}

function doneView() {
  const waits = waitingItems().some((item) => item.step);
  const title = waits ? "doneHere" : mySteps().every(isTaken) ? "done" : "doneToday";
  const head = h(".notice", icon(waits ? "waiting" : "saved"), h("h1", word(title)));
  const isMoreLeft = !trial.steps.every(isTaken);
  const ways = [
    isMoreLeft && button("wide.primary", word("another"), showSections),
    title === "doneToday" && button("wide", word("steps"), showSteps),
  ];
  return h("main", strips(null, null), head, ways, scoreboard());
}

// What needs the tester comes first.
function strips(step, lane) {
  const refused = outbox.filter((item) => item.refused && item.order.trial === trial.uid);
  const waiting = outbox.length - refused.length;
  const last = receipt || (lane && lane.outcome ? { look: lane.phase, text: lane.outcome } : {});
  const labelled = (label, text) => [h("b.label", `${label} `), text];
  const count = word("waitingCount", { count: waiting });
  const doubted = lane && step && step.candidates[step.candidates.length - 1];
  return [].concat(
    isOnline() && state.alarm && strip("refused", state.alarm),
    last.look === "refused" && strip("refused", last.text),
    doubted && strip("warning", `${word("accept")} ${doubted.text}`, () => showCandidates(step)),
    step && step.value && filledStrip(step, lane),
    refused.map((item) => strip("refused", labelled(word("notSaved"), item.words), () => showRefused(item))),
    myQuestions().map((each) => strip("warning", each.text, () => showQuestion(each))),
    lane && lane.warnings.map((text) => strip("warning", text)),
    waiting && strip("waiting", last.look === "waiting" ? labelled(count, last.text) : count, showOutbox),
    /saved|plain|warning/.test(last.look) && strip(last.look, last.id ? labelled(word("saved"), last.text) : last.text),
    step && hasLoads(step) && strip("plain", loadsText(step)),
    step && isOnline() && !lane && shownSection().wired && strip("plain", word("elsewhere")),
    !database && strip("warning", word("noStorage")),
    !hasSound() && strip("plain", word("noSound")),
    isOnline() && state.others.length && strip("plain", word("others", { names: state.others.join(", ") })),
    trial.simulated && strip("warning", word("simulated")),
  );
}

function filledStrip(step, lane) {
  if (lane) return strip("warning", word("retake", { value: step.value.text }));
  return strip("warning", `${filledText(step)} ${word("goOn")}`, skip);
}

// Those that wait on the phone are in brackets.
function loadsText(step) {
  const waiting = typedFor(step).filter((item) => item.order.load);
  const terms = [...step.loads, ...waiting.map((item) => `(${item.shown})`)];
  const sum = waiting.length
    ? terms.join(" + ")
    : terms.length > 1
      ? `${terms.join(" + ")} = ${step.total}`
      : step.total;
  return word("loads", { count: terms.length, sum });
}

function reading(lane) {
  // Beside "saved", the empty scale's reading would pass for what was saved.
  const isPast = /saved|refused/.test(lane.phase);
  return h(
    `.display.live.${isPast ? "waiting" : lane.phase}`,
    h(".figure", { id: "reading" }, state.figure || (lane.unit ? "" : "–"), h("small", lane.unit)),
    h(".state", !isPast && lane.word && h("b", `${lane.word} `), lane.hint),
  );
}

function typing(step, lane) {
  const hint = lane && lane.wired && !lane.up ? h("span.hint", lane.word) : !digits && h("span.hint", word("byHand"));
  const back =
    isOnline() &&
    lane &&
    lane.up &&
    button("quiet", word("reading"), () => (([wantsKeypad, digits] = [false, ""]), draw()));
  return h(
    ".display.typed",
    back || hint,
    h(".figure", { id: "digits" }, digits, h("i"), h("small", shownSection().unit)),
  );
}

function liveKeys(step, lane) {
  const adds = Boolean(step) && lane.addsLoads;
  const capture = () => command("capture", { section: lane.section, step: lane.target });
  return h(
    ".keys",
    button("key", word("type"), () => ((wantsKeypad = true), draw())),
    button(adds ? "key" : "key.primary", word("capture"), capture, !ordering),
    adds && button("key.primary", word("close"), closeLoads, !ordering),
  );
}

// A gloved thumb goes by habit and may tap twice, so no key takes another's place while a step is worked.
function keypad(step) {
  const digit = (key) => button(key === "0" ? "key.digit.zero" : "key.digit", key, () => press(key));
  const add =
    step &&
    shownSection().loads &&
    button("key.word", word("addLoad"), () => isGaugeTyping() || enter(true), Boolean(digits));
  const look = `key.primary.word.${add ? "tall" : "tallest"}`;
  const finish =
    step && hasLoads(step)
      ? button(look, word("close"), closeLoads, !digits && !ordering)
      : button(look, word("save"), () => isGaugeTyping() || enter(false), Boolean(digits));
  const erase = h("button.key", { tap: () => press("erase"), "aria-label": word("erase") }, icon("erase"));
  const row = (keys) => keys.split("").map(digit);
  return h(".keypad", row("123"), erase, row("456"), add, row("789"), row("0."), finish);
}
