"""The dated programme of overhauls, within crews, budget and each station's standby."""
