// Calls to the daemon. openapi.json describes what comes back.

// A daemon that is stopped still takes connections, and the browser would wait on them for minutes.
const READ_MS = 10000;
const CHANGE_MS = 30000;
const DOWNLOAD_MS = 120000;

export class Refusal extends Error {
  /** @param {number} status @param {any} problem */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.problem = problem;
  }
}

/** @param {string} token */
export function useToken(token) {
  sessionStorage.setItem("token", token);
}

/**
 * @param {string} method @param {string} path @param {object | undefined} body
 * @param {number} limitMs @param {(response: Response) => Promise<any>} read
 */
async function request(method, path, body, limitMs, read) {
  const headers = new Headers(body ? { "Content-Type": "application/json" } : {});
  const token = sessionStorage.getItem("token");
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), limitMs);
  try {
    const response = await fetch(`api/v1/${path}`, { method, headers, body: JSON.stringify(body), signal: limit.signal });
    if (!response.ok) throw new Refusal(response.status, await response.json());
    return await read(response);
  } catch (error) {
    if (!limit.signal.aborted) throw error;
    throw new Error(`The daemon has not answered in ${limitMs / 1000} s.${method === "GET" ? "" : " It may still do this."}`);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * @param {string} method @param {string} path @param {object} [body]
 * @returns {Promise<any>}
 */
export function call(method, path, body) {
  return request(method, path, body, method === "GET" ? READ_MS : CHANGE_MS, (response) => response.json());
}

/** @param {string} path @returns {Promise<Blob>} */
export function download(path) {
  return request("GET", path, undefined, DOWNLOAD_MS, (response) => response.blob());
}
