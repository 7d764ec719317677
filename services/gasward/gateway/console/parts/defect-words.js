// How the console names a section's defects and their places.
import { figure, sentence } from "../format.js";

// The most urgent first, each with its title and the severity of its flag.
export const CLASSES = {
  immediate: ["Immediate", "critical"],
  unassessed: ["For an engineer", "warning"],
  scheduled: ["Scheduled", "warning"],
  monitored: ["Monitored"],
  accepted: ["Accepted"],
  repaired: ["Repaired"],
};

export const FEATURES = {
  "metal-loss": "Metal loss",
  crack: "Crack",
  "stress-corrosion": "Stress corrosion",
  dent: "Dent",
  gouge: "Gouge",
  "girth-weld": "Girth weld anomaly",
  "seam-weld": "Seam weld anomaly",
  wrinkle: "Wrinkle",
  other: "Other anomaly",
};

export const REPAIR_METHODS = {
  "sleeve-b": "Welded sleeve, type B",
  "sleeve-a": "Reinforcing sleeve, type A",
  "composite-wrap": "Composite wrap",
  clamp: "Clamp",
  patch: "Patch",
  grinding: "Grinding",
  "weld-deposit": "Weld deposit",
  "cut-out": "Cut out and replaced",
};

export const SCREENING = "This is screening for an integrity engineer, and not a certified assessment.";

export const featureName = (feature) => FEATURES[feature] ?? sentence(feature);
export const place = (metres) => `${metres.toLocaleString("en-GB", { maximumFractionDigits: 2 })} m`;
// A limit is never rounded up.
export const limitText = (mpa) => `${(Math.floor(100 * mpa + 1e-9) / 100).toFixed(2)} MPa`;

export function clockFace(hours) {
  const minutes = Math.round(60 * hours);
  return `${Math.floor(minutes / 60) % 12 || 12}:${String(minutes % 60).padStart(2, "0")}`;
}

export function pointWords({ position_m: metres, feature, depth_percent: depth, safe_mpa: safe }) {
  return [place(metres), featureName(feature), depth != null && `${figure(depth)} %`, safe != null && limitText(safe)].filter(Boolean).join(" · ");
}
