// Talking to the laptop: pairing, asking for its state, and sending each order until it is answered.
// Every request has a deadline, since a phone that walks out of range is told nothing.

// "searching", "online", "offline", "closed", "unpaired" or "otherTrial".
let link = "searching";
// The laptop's latest, which counts only while online.
let state = null;
// Why the last code was refused, in each language.
let pairingFault = null;
let interrupt = () => {};
const TAB = randomHex(4);

const isOnline = () => link === "online";
const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

function lastLine(request) {
  try {
    return JSON.parse(request.responseText.trim().split("\n").pop());
  } catch (error) {
    return {};
  }
}

function showFigure(request) {
  const { figure } = lastLine(request);
  if (figure === undefined || !isOnline()) return;
  state.figure = figure;
  draw();
}

// The status is 0 if no answer came.
function post(path, body, seconds, started) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    request.open("POST", path);
    request.setRequestHeader("Authorization", `Bearer ${me.key}`);
    request.timeout = seconds * 1000;
    request.onloadend = () => resolve(Object.assign({ status: request.status }, request.status && lastLine(request)));
    request.send(JSON.stringify(body));
    if (started) started(request);
  });
}

function viewer() {
  const { name, language, sections } = me;
  const has = state && { edition: state.edition, mark: isOnline() ? state.mark : "", trial_mark: state.trialMark };
  return Object.assign({ name, language, sections, waiting: waitingItems().length }, has);
}

// Each scan opens another tab, and only the one last looked at goes on in the background.
function isResting() {
  try {
    if (!document.hidden && localStorage.tab !== TAB) localStorage.tab = TAB;
    return localStorage.tab !== TAB;
  } catch (error) {
    return document.hidden;
  }
}

async function pair() {
  const reply = await post("/pair", { code: me.code }, 5);
  if (!reply.status) return;
  pairingFault = reply.why || null;
  me.code = "";
  await keepMe();
}

async function followLaptop() {
  let rested = false;
  for (;;) {
    let interrupted = false;
    const stoppable = (stop) => {
      interrupt = () => {
        interrupted = true;
        // So that the next request is answered at once.
        if (state) state.mark = "";
        stop();
      };
    };
    const started = (request) => {
      request.onprogress = () => showFigure(request);
      stoppable(() => request.abort());
    };
    if (isResting()) {
      [rested, link, state] = [true, "searching", null];
    } else {
      // The other tab has gone on in the meantime.
      if (rested) await restore();
      rested = false;
      if (me.code) await pair();
      // Until the code is answered, "not paired" would be no news.
      const reply = me.code ? {} : await post("/state", viewer(), 5, started);
      if (interrupted) continue;
      if (reply.state) takeState(reply.state);
      else loseLink(reply.status);
      if (reply.version && reply.version !== VERSION) renew(reply.version);
      draw();
      if (isOnline()) continue;
    }
    await new Promise((resolve) => (stoppable(resolve), setTimeout(resolve, link === "unpaired" ? 5000 : 1000)));
  }
}

// Once for each version, and never under the tester's fingers.
function renew(version) {
  if (digits || !sheetElement.hidden || history.state === version) return;
  history.replaceState(version, "");
  location.reload();
}

function loseLink(status) {
  if (status === 401 || status === 409) {
    link = status === 401 ? "unpaired" : "otherTrial";
    if (trial) sheet = null;
    trial = state = null;
    keepTrial();
  } else if (link === "online" || link === "searching") {
    // Or the tester would go on waiting for the instrument's tones.
    if (isOnline() && isWorking() && watched() && watched().up && !document.hidden) play("ALERT");
    link = "offline";
  }
}

let heardAt = 0;

function takeState(next) {
  if (state && state.run === next.run && state.serial > next.serial) return;
  if (!next.trial && !(state && state.trialMark === next.trialMark)) return;
  // What happened while the phone was away or asleep is not sounded.
  const before = isOnline() && state.run === next.run && performance.now() - heardAt < 5000 ? state : null;
  const [wasWatching, alerts] = before ? [watched(), alertTexts()] : [];
  [state, link, heardAt, pairingFault] = [next, next.closed ? "closed" : "online", performance.now(), null];
  if (next.trial) {
    if (trial && trial.uid === next.trial.uid && !ordering) tellOfLosses(trial, next.trial);
    trial = next.trial;
    keepTrial();
  }
  settle();
  if (wasWatching && next.cue && (!before.cue || next.cue[0] > before.cue[0])) {
    receipt = null;
    play(next.cue[1]);
  }
  // After the sound of the value that it is about.
  if (before && alertTexts().some((text) => !alerts.includes(text))) setTimeout(() => play("ALERT"), 100);
  sendWaiting("/order");
  sendWaiting("/photo");
}

function order(command, about) {
  return Object.assign(
    { id: randomHex(12), trial: me.uid, by: me.name, given_at: new Date().toISOString(), command },
    about,
  );
}

const sending = new Set();

// In the order typed. Photos go beside the values, so that a slow one holds up none.
async function sendWaiting(path) {
  if (sending.has(path)) return;
  sending.add(path);
  const next = () => waitingItems().find((item) => Boolean(item.image) === (path === "/photo"));
  try {
    while (isOnline() && next()) await send(path, next());
  } finally {
    sending.delete(path);
  }
}

async function send(path, item) {
  item.tried = true;
  await keepItem(item);
  const reply = await post(path, { viewer: viewer(), order: item.order, image: item.image }, item.image ? 60 : 5);
  if (reply.state) answered(item, reply);
  else if (reply.status === 400 || reply.status === 413) answered(item, { text: word("unread") });
  else await pause(1);
  draw();
}

// An order that is about this moment, and so never waits in the outbox. Gives whether it was carried out.
let ordering = false;

async function command(name, about) {
  if (ordering) return false;
  const body = { order: order(name, about) };
  const until = Date.now() + 7000;
  let reply = {};
  ordering = true;
  draw();
  while (isOnline() && !reply.state && Date.now() < until) {
    // The values that were typed before it go first.
    if (!waitingItems().some((item) => !item.image)) {
      body.viewer = viewer();
      reply = await post("/order", body, 3);
    }
    if (!reply.state) await pause(0.2);
  }
  ordering = false;
  if (reply.state) {
    takeState(reply.state);
    tell(reply.ok ? (/SAVED|CLOSED/.test(reply.cue) ? "saved" : "plain") : "refused", reply.text, reply.cue);
  } else {
    tell("refused", word(body.viewer ? "noAnswer" : "needsLaptop"), "NOT_SAVED");
  }
  return Boolean(reply.ok);
}
