// A key presses the control that bears it as `data-key`: in the row that has the focus, else on the page.
import { state } from "./state.js";

const STEPS = { j: 1, k: -1, ArrowDown: 1, ArrowUp: -1 };

const rows = () => [...document.querySelectorAll("[data-row]")];
const focusedRow = () => document.activeElement?.closest("[data-row]");

export function listenToKeys() {
  document.addEventListener("keydown", (event) => {
    if (state.dialog || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.matches("input, select, textarea")) {
      const leaves = event.target.type === "search" && ["Enter", "ArrowDown"].includes(event.key);
      if (leaves && step(1)) event.preventDefault();
    } else if (press(event)) {
      event.preventDefault();
    }
  });
}

function press({ key, code, target, shiftKey, repeat }) {
  // On a Cyrillic layout the letters are found by their place on the keyboard.
  if (/^[^\x00-\x7f]$/.test(key) && code.startsWith("Key") && !shiftKey) key = code[3].toLowerCase();
  const row = focusedRow();
  if (Object.hasOwn(STEPS, key)) return (row || key.length === 1) && step(STEPS[key]);
  // A key that is held down must not acknowledge a whole list.
  if (repeat || (key === "Enter" && target !== row)) return false;
  const selector = `[data-key="${CSS.escape(key)}"]`;
  const control = row?.querySelector(selector) ?? document.querySelector(`${selector}:not([data-row] *)`);
  if (!control) return false;
  if (control.matches("input")) control.select();
  else control.click();
  if (key === "a") step(1);
  return true;
}

function step(by) {
  const all = rows();
  const next = all[Math.max(0, Math.min(all.length - 1, all.indexOf(focusedRow()) + by))];
  next?.focus();
  return Boolean(next);
}

// A row that moves keeps the focus; one that goes hands it to the row now in its place.
export function keepFocus(redraw) {
  const [focused, row] = [document.activeElement, focusedRow()];
  const [place, page] = [rows().indexOf(row), document.querySelector("main")?.dataset.page];
  redraw();
  if (!row || state.dialog || (document.activeElement === focused && !focused.disabled)) return;
  if (page !== document.querySelector("main")?.dataset.page) return;
  const usable = [focused, row].find((element) => element.isConnected && !element.disabled);
  (usable ?? rows()[place] ?? rows().at(-1))?.focus({ preventScroll: true });
}
