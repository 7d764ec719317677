// A chime for a new alert, repeated while a critical one waits. A browser allows sound only
// after a click, so it is off each time the page loads.
import { state, update } from "./state.js";

const REPEAT_MS = 15000;
const TONES_HZ = [880, 660];
const TONE_S = 0.22;

let chimedAt = 0;

export function toggleSound() {
  state.audio?.close();
  update({ audio: state.audio ? null : new AudioContext() });
  chime();
}

export function announce(before, status) {
  const isNew = before?.caught_up && ["unacknowledged", "unacknowledged_critical"].some((count) => status[count] > before[count]);
  if (isNew || (status.unacknowledged_critical > 0 && Date.now() - chimedAt > REPEAT_MS)) chime();
}

function chime() {
  const { audio } = state;
  if (!audio) return;
  chimedAt = Date.now();
  TONES_HZ.forEach((frequency, index) => {
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio, { gain: 0.2 })];
    const start = audio.currentTime + index * TONE_S;
    volume.gain.setTargetAtTime(0, start, TONE_S / 2);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 2 * TONE_S);
  });
}
