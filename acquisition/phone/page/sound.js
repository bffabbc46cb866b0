// The laptop's tones. A browser plays none until the page has been tapped.

let audio = null;
let quietAt = 0;
let lastCue = null;

function wakeSound() {
  const Context = window.AudioContext || window.webkitAudioContext;
  if (!Context) return;
  // Or an iPhone's silent switch mutes it.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  if (!audio) {
    audio = new Context();
    audio.onstatechange = draw;
  }
  if (audio.state !== "running") audio.resume();
}

const hasSound = () => Boolean(audio) && audio.state === "running";

function play(cue) {
  if (!hasSound()) return;
  const notes = GIVEN.cues[cue];
  const isAlert = cue === "ALERT";
  // When many values arrive together, one sound stands for them all.
  if (cue === lastCue && quietAt > audio.currentTime) return;
  lastCue = cue;
  let at = Math.max(audio.currentTime, quietAt + (isAlert ? 0.35 : 0));
  for (const [pitch, seconds] of notes) {
    const tone = audio.createOscillator();
    const level = audio.createGain();
    tone.type = isAlert || cue === "NOT_SAVED" ? "square" : "sine";
    tone.frequency.value = pitch;
    level.gain.setValueAtTime(0, at);
    level.gain.linearRampToValueAtTime(0.85, at + 0.008);
    level.gain.setValueAtTime(0.85, at + seconds - 0.008);
    level.gain.linearRampToValueAtTime(0, at + seconds);
    tone.connect(level);
    level.connect(audio.destination);
    tone.start(at);
    tone.stop(at + seconds);
    at += seconds + 0.025;
  }
  quietAt = at;
  buzz([].concat(...notes.map((note) => [note[1] * 1000, 60])));
}

function buzz(pattern) {
  if (navigator.vibrate && hasSound()) navigator.vibrate(pattern);
}
