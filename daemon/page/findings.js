// Findings, as every part of the page shows them.
import { element } from "./dom.js";

/** @typedef {{code: string, severity: string, clause: string, detail: string}} Finding */

/** @param {string} tag @param {Finding[]} [findings] @returns {HTMLElement[]} */
export function findingElements(tag, findings = []) {
  return findings.map((finding) => element(tag, `finding severity-${finding.severity}`,
    element("span", "severity", finding.severity), " ",
    element("code", "", finding.code), " ",
    element("span", "note", finding.clause),
    element("span", "detail", finding.detail)));
}
