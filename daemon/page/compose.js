// The form. The daemon counts the pages, so that the count is the one that would go on the air.
import { call, Refusal } from "./api.js";
import { byId, element, field, fill, number } from "./dom.js";
import { findingElements } from "./findings.js";

const FIRST_ETWS_ID = 4352;
const TYPING_MS = 250;

/** @returns {Object<string, unknown>} */
function body() {
  const kind = field("area-kind").value;
  const names = field("area").value.split(",").map((name) => name.trim()).filter(Boolean);
  const type = field("type").value;
  return {
    message_id: field("message-id").value.trim(),
    area: kind === "all" ? kind : { [kind]: names },
    text: field("text").value || null,
    period_s: field("period").value.trim(),
    broadcasts: field("broadcasts").value.trim(),
    ...(type ? { warning_type: type, alert: field("alert").checked, popup: field("popup").checked } : {}),
  };
}

/** @param {string} headline @param {string} className @param {any} reply */
function showOutcome(headline, className, reply) {
  /** @type {{name: string, detail: string}[]} */
  const refused = reply.refused || [];
  fill(byId("outcome"), [
    element("p", className, headline),
    ...refused.slice(0, 5).map((cell) => element("p", "trouble", `${cell.name}: ${cell.detail}`)),
    ...findingElements("p", reply.findings),
  ]);
}

/** @param {any} reply @returns {string} */
function cellsOf(reply) {
  const total = Object.values(reply.results).reduce((sum, count) => sum + count, 0);
  return `${number(reply.results.done || 0)} of ${number(total)} cells`;
}

/** @param {any} reply @returns {string} */
function prediction(reply) {
  return [`Dry run: ${cellsOf(reply)} would take it.`,
    reply.worst_primary_ms ? `Last phone alerted within ${number(reply.worst_primary_ms)} ms.` : "",
    reply.worst_text_ms ? `Text within ${number(reply.worst_text_ms)} ms,` : "",
    reply.worst_text_ms ? `at ${Math.round(100 * reply.load)}% channel load.` : ""].join(" ");
}

/** @param {boolean} dryRun @param {(id: number) => void} sent */
async function submit(dryRun, sent) {
  try {
    const reply = await call("POST", "warnings", { ...body(), dry_run: dryRun });
    if (dryRun) showOutcome(prediction(reply), "", reply);
    else if (reply.repeated) showOutcome(`This is warning ${reply.id}, which was sent already.`, "", reply);
    else showOutcome(`Warning ${reply.id} is on the air in ${cellsOf(reply)}.`, "", reply);
    if (!dryRun) sent(reply.id);
  } catch (error) {
    showOutcome(/** @type {Error} */ (error).message, "trouble", error instanceof Refusal ? error.problem : {});
  }
}

async function countPages() {
  const text = field("text").value;
  let count = "No text";
  try {
    const reply = text && await call("POST", "warnings", { message_id: 0, area: "all", text, dry_run: true });
    if (reply) count = `${reply.page_count} of 15 pages, ${reply.dcs === 0x48 ? "UCS-2" : "GSM 7-bit"}`;
  } catch (error) {
    count = /** @type {Error} */ (error).message;
  }
  if (text === field("text").value) byId("pages").textContent = count;
}

/** @param {(id: number) => void} sent */
export function startCompose(sent) {
  let typing = 0;
  byId("text").addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(countPages, TYPING_MS);
  });
  byId("type").addEventListener("change", () => {
    const index = /** @type {HTMLSelectElement} */ (byId("type")).selectedIndex;
    if (field("type").value) field("message-id").value = String(FIRST_ETWS_ID + index);
  });
  byId("area-kind").addEventListener("change", () => {
    field("area").disabled = field("area-kind").value === "all";
  });
  byId("send").addEventListener("click", () => submit(false, sent));
  // Enter in a field submits the form, so that is the dry run: only the button raises an alarm.
  byId("compose").addEventListener("submit", (event) => {
    event.preventDefault();
    submit(true, sent);
  });
}
