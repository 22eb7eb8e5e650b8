// Keeps the page up to date. It asks for one page of each list, so its cost does not grow with the
// network.
import { call, download, Refusal, useToken } from "./api.js";
import { startCompose } from "./compose.js";
import { shapeLines, textWithLanguage } from "./content.js";
import { button, byId, element, field, fill, fillTable, number, state } from "./dom.js";
import { findingElements } from "./findings.js";
import { drawTimeline } from "./plots.js";
import { showReport } from "./report.js";

const REFRESH_MS = 1000;
const PAGE_CELLS = 25;
const TIMELINE_S = 15;

// A warning of 0 follows the newest, and an empty cell that warning's first.
const chosen = { warning: 0, cell: "", offset: 0 };
let shownWarning = 0;
let [busy, again, refusal] = [false, false, ""];

/** @param {() => Promise<unknown>} change */
async function act(change) {
  refusal = await change().then(() => "", (error) => error.message);
  refresh();
}

/** @param {Partial<typeof chosen>} choice */
function choose(choice) {
  Object.assign(chosen, choice);
  refusal = "";
  refresh();
}

/** @param {number} count how many rules the status says there are */
async function showFaults(count) {
  /** @type {any[]} */
  const rules = count ? (await call("GET", "faults")).faults : [];
  fill(byId("fault-rules"), rules.map((rule) => element("li", "", `Fault ${rule.id}: ${rule.summary}. ` +
    `Matched ${rule.matched}${rule.times ? ` of ${rule.times}` : ""}, expires ${rule.expires.slice(11, 19)} UTC.`)));
  byId("faults").hidden = !rules.length;
}

/** @returns {Promise<string>} what needs attention */
async function showStatus() {
  const s = await call("GET", "status");
  byId("status").textContent = `${number(s.cells_up)} of ${number(s.cells_total)} cells up · ` +
    `${number(s.nodes_up)} of ${number(s.nodes_total)} nodes · ${s.warnings_active} on the air · ` +
    `SCTP: ${s.sctp} · store: ${s.store}`;
  await showFaults(s.faults_active);
  return s.store_error ? `Warnings go out but are not stored: ${s.store_error}` : "";
}

async function showLinks() {
  const [peers, down, up] = await Promise.all(
    ["peers?limit=20", "nodes?state=down&limit=20", "nodes?state=up&limit=20"].map((path) => call("GET", path)));
  /** @type {any[]} */
  const links = [...down.nodes, ...peers.peers, ...up.nodes];
  fillTable("links", ["Link", "Peer", "State", ""],
    links.map((link) => [link.interface || "node", link.name, state(link.state), link.error || link.peer || ""]));
  const total = peers.total + down.total + up.total;
  byId("links-note").textContent = total > links.length ? `${links.length} of ${number(total)}, down nodes first` : "";
}

/** @param {any} pdu @returns {HTMLElement[]} what a CBC or an MME asked to have shown */
function contentOf(pdu) {
  const lines = pdu ? [textWithLanguage(pdu.text, pdu.language), ...shapeLines(pdu.shapes)] : [];
  return lines.filter(Boolean).map((line) => element("p", "note", line));
}

async function showRequests() {
  /** @type {any[]} */
  const requests = (await call("GET", "history?limit=20")).requests;
  fill(byId("requests"), requests.map((r) => element("li", "",
    element("span", "note", `${r.time.slice(11, 19)} UTC ${r.interface} `),
    r.fault ? element("span", "fault", `fault ${r.fault.id}: ${r.fault.action}`) : "",
    element("span", r.trouble ? "trouble" : "", r.summary),
    ...contentOf(r.request),
    ...findingElements("p", r.findings))));
}

async function showCells() {
  const query = new URLSearchParams({ offset: String(chosen.offset), limit: String(PAGE_CELLS), search: field("search").value });
  if (field("cell-state").value) query.set("state", field("cell-state").value);
  /** @type {{cells: any[], total: number}} */
  const { cells, total } = await call("GET", `cells?${query}`);
  fillTable("cells", ["Cell", "Radio", "State", "Node", "Identity", "Profile", "Load", "Warnings", ""],
    cells.map((c) => {
      const change = c.state === "locked" ? "unlock" : "lock";
      return [button(c.name, () => choose({ cell: c.name }), "link"), c.rat.toUpperCase(), state(c.state), c.node,
        c.sai || c.ecgi, c.profile, `${Math.round(100 * c.load)}%`, c.warnings.join(", "),
        button(change, () => act(() => call("POST", `cells/${encodeURIComponent(c.name)}/${change}`)))];
    }), cells.findIndex((c) => c.name === chosen.cell));
  byId("range").textContent =
    total ? `${number(chosen.offset + 1)}–${number(chosen.offset + cells.length)} of ${number(total)}` : "none";
  field("previous").disabled = chosen.offset === 0;
  field("next").disabled = chosen.offset + PAGE_CELLS >= total;
}

/** @param {string} cell @param {any} warning */
async function showTimeline(cell, warning) {
  const query = `seconds=${TIMELINE_S}${warning ? `&warning=${warning.id}` : ""}`;
  const timeline = cell && await call("GET", `cells/${encodeURIComponent(cell)}/timeline?${query}`).catch(() => null);
  byId("air").hidden = !timeline;
  if (!timeline) return; // also for a cell that a reload has removed
  byId("air-title").textContent = `On the air in ${cell}, ${warning ? `from the arrival of warning ${warning.id}` : "lately"}`;
  drawTimeline(timeline, TIMELINE_S * 1000);
}

async function showWarnings() {
  /** @type {any[][]} */
  const [active, latest] = await Promise.all(["state=active&limit=100", "limit=20"].map(
    async (query) => (await call("GET", `warnings?${query}`)).warnings));
  const warnings = [...active, ...latest.filter((w) => !active.some((other) => other.id === w.id))];
  const warning = warnings.find((w) => w.id === chosen.warning) || latest[0];
  fillTable("warnings", ["Id", "State", "Identifier", "Serial", "Type", "Via", "Cells", "Text", ""],
    warnings.map((w) => [button(String(w.id), () => choose({ warning: w.id, cell: "" }), "link"), state(w.state),
      String(w.message_id), `0x${w.serial.toString(16).padStart(4, "0")}`, "warning_type" in w ? String(w.warning_type) : "",
      w.interface, `${number(w.cells_active)}/${number(w.cells_total)}`, textWithLanguage(w.text, w.language),
      w.state === "active" ? button("kill", () => act(() => call("DELETE", `warnings/${w.id}`))) : ""]),
    warnings.findIndex((w) => warning && w.id === warning.id));
  shownWarning = warning ? warning.id : 0;
  const first = warning ? await showReport(warning) : "";
  byId("report").hidden = !warning;
  await showTimeline(chosen.cell || first, warning);
}

async function refresh() {
  again = busy;
  if (busy) return;
  busy = true;
  let alarm;
  try {
    alarm = await showStatus();
    await Promise.all([showLinks(), showRequests(), showCells(), showWarnings()]);
    byId("sign-in").hidden = true;
  } catch (error) {
    const stranger = error instanceof Refusal && error.status === 401;
    byId("sign-in").hidden = !stranger;
    alarm = stranger ? "" : error instanceof Refusal ? error.message : "The daemon does not answer: what is shown may be old.";
  }
  byId("alarm").textContent = alarm || refusal;
  byId("alarm").hidden = !alarm && !refusal;
  busy = false; // eslint-disable-line require-atomic-updates
  if (again) refresh();
}

// A plain link could not carry the token.
async function saveCapture() {
  const link = document.createElement("a");
  link.download = `warning-${shownWarning}.pcapng`;
  link.href = URL.createObjectURL(await download(`warnings/${shownWarning}/capture`));
  link.click();
  URL.revokeObjectURL(link.href);
}

startCompose((id) => choose({ warning: id, cell: "" }));
byId("capture").addEventListener("click", () => act(saveCapture));
byId("search").addEventListener("input", () => choose({ offset: 0 }));
byId("cell-state").addEventListener("change", () => choose({ offset: 0 }));
byId("previous").addEventListener("click", () => choose({ offset: Math.max(chosen.offset - PAGE_CELLS, 0) }));
byId("next").addEventListener("click", () => choose({ offset: chosen.offset + PAGE_CELLS }));
byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  useToken(field("token").value.trim());
  refresh();
});
setInterval(() => document.hidden || busy || refresh(), REFRESH_MS);
refresh();
