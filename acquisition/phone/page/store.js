// What outlasts the page: this phone's key and place, the trial as last seen, and the outbox.
// It is all in IndexedDB, since a browser that is killed loses what it last put in localStorage.

const me = {
  key: "",
  // A pairing code that the laptop has not yet answered.
  code: "",
  name: "",
  language: /^zh/i.test(navigator.language) ? "zh" : "en",
  // The trial, the sections chosen in it, and the step on show.
  uid: "",
  sections: [],
  at: null,
  // The tester has acted on this phone, so the step changes only when they act again.
  stays: false,
  // What the camera was opened for. Opening it may reload the page.
  photoOf: null,
};
let trial = null;
// Each item is an order with the words for it. It is `tried` once it may have reached the laptop, and has
// `refused`, the reason, once the laptop has turned it down.
let outbox = [];
let database = null;

function randomHex(bytes) {
  return Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) => (256 + byte).toString(16).slice(1)).join(
    "",
  );
}

function word(key, values) {
  return GIVEN.words[me.language][key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

function openStore() {
  return new Promise((resolve) => {
    const opening = indexedDB.open("fieldgauge", 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("kept");
      opening.result.createObjectStore("outbox", { keyPath: "order.id" });
    };
    opening.onsuccess = () => resolve(opening.result);
    opening.onerror = () => resolve(null);
  }).catch(() => null);
}

// iOS closes the database under a page in the background, so a failure is tried again on a new connection.
async function transact(work, again = true) {
  try {
    database = database || (await openStore());
    await new Promise((resolve, reject) => {
      const change = database.transaction(["kept", "outbox"], "readwrite", { durability: "strict" });
      change.oncomplete = resolve;
      change.onabort = reject;
      work(change.objectStore("kept"), change.objectStore("outbox"));
    });
  } catch (error) {
    database = null;
    if (again) await transact(work, false);
  }
}

function restore() {
  return transact((kept, box) => {
    kept.get("me").onsuccess = (found) => Object.assign(me, found.target.result);
    kept.get("trial").onsuccess = (found) => (trial = (found.target.result || {})[VERSION] || null);
    box.getAll().onsuccess = (found) => (outbox = found.target.result.sort((a, b) => a.number - b.number));
  });
}

const keepMe = () => transact((kept) => kept.put(me, "me"));
// Another version of the page might misread it.
const keepTrial = () => transact((kept) => kept.put({ [VERSION]: trial }, "trial"));

// With the place, so that a reopened page never asks again for a value that is waiting.
function keepItem(item) {
  return transact((kept, box) => {
    kept.put(me, "me");
    box.put(item);
  });
}

function dropItem(item) {
  outbox = outbox.filter((each) => each.order.id !== item.order.id);
  return transact((kept, box) => box.delete(item.order.id));
}

const waitingItems = () => outbox.filter((item) => !item.refused && item.order.trial === me.uid);
