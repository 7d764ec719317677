// The signals that gasward itself names: what each is, and its measure unless the fleet file gives one.
const [PRESSURE, TEMPERATURE] = ["MPa abs", "°C"];
const OF_SECTIONS = new Map([
  ["p_in", ["Inlet pressure", PRESSURE]],
  ["p_out", ["Outlet pressure", PRESSURE]],
  ["t_in", ["Inlet temperature", TEMPERATURE]],
  ["t_out", ["Outlet temperature", TEMPERATURE]],
  ["t_ground", ["Ground temperature", TEMPERATURE]],
  ["flow", ["Flow in", "standard m³/s"]],
  ["flow_out", ["Flow out", "standard m³/s"]],
]);
const OF_COMPRESSORS = new Map([
  ["p_suction", ["Suction pressure", PRESSURE]],
  ["p_discharge", ["Discharge pressure", PRESSURE]],
  ["p_air", ["Air pressure", PRESSURE]],
  ["t_suction", ["Suction temperature", TEMPERATURE]],
  ["t_discharge", ["Discharge temperature", TEMPERATURE]],
  ["t_air", ["Air temperature", TEMPERATURE]],
  ["mass_flow", ["Gas flow", "kg/s"]],
  ["flow", ["Gas flow", "standard m³/s"]],
  ["fuel_flow", ["Fuel flow", "kg/s"]],
  ["speed", ["Speed", "rpm"]],
  ["shaft_power", ["Shaft power", "kW"]],
]);
const OF_STORAGE = {
  well: new Map([
    ["p_reservoir", ["Reservoir pressure", PRESSURE]],
    ["p_bottom", ["Bottom-hole pressure", PRESSURE]],
    ["p_wellhead", ["Wellhead pressure", PRESSURE]],
    ["rate", ["Rate", "thousand m³/day"]],
  ]),
  store: new Map([
    ["inventory", ["Gas in the books", "million m³"]],
    ["injected", ["Gas injected", "million m³"]],
    ["withdrawn", ["Gas withdrawn", "million m³"]],
  ]),
};

const known = (name, settings) => (settings?.kind === "section" ? OF_SECTIONS.get(name) : settings?.compressor ? OF_COMPRESSORS.get(name) : OF_STORAGE[settings?.kind]?.get(name));

export const titleOf = (name, settings) => (known(name, settings) ? `${known(name, settings)[0]} (${name})` : name);
export const measureOf = (name, settings) => settings?.signals[name]?.unit ?? known(name, settings)?.[1] ?? "";
