// Opens the page, or takes it up again.

// In WeChat the code stays in the address, for the real browser to use.
async function takeCode() {
  if (inWeChat || location.hash.length < 2) return;
  me.code = location.hash.slice(1, 100);
  history.replaceState(history.state, "", "/");
  await keepMe();
  interrupt();
}

function takeUp() {
  if (!document.hidden) interrupt();
}

async function start() {
  await restore();
  if (!me.key) {
    me.key = randomHex(16);
    await keepMe();
  }
  await takeCode();
  draw();
  if (inWeChat) return;
  addEventListener("hashchange", takeCode);
  addEventListener("pageshow", takeUp);
  addEventListener("online", () => interrupt());
  document.addEventListener("visibilitychange", takeUp);
  document.addEventListener("click", wakeSound, true);
  document.addEventListener("keydown", (event) => {
    wakeSound();
    if (event.target.id === "name" && event.key === "Enter" && !event.isComposing)
      document.getElementById("start").click();
    else hearKey(event);
  });
  for (const id of ["camera", "album"]) document.getElementById(id).onchange = takePhoto;
  keepFollowing();
}

// A fault must not leave a page that looks connected and sends nothing.
function keepFollowing() {
  followLaptop().catch((error) => {
    setTimeout(keepFollowing, 1000);
    throw error;
  });
}

start();
