"""Rules say what is true of a unit now; the engine turns that into advisories and alerts."""
