// The explorer's calls to its server. The server has the state of the run, and answers each call
// with all that the page is to show. Package explore defines the calls and their replies.

/**
 * @typedef {object} Reply
 * @property {Session | null} session It is null until the reader has settled the settings.
 * @property {Setting[]} settings
 */

/** Whether the page shows a run, rather than the settings. */
let hasSession = false;

/**
 * Settles when the latest call has been answered.
 * @type {Promise<unknown>}
 */
let latestCall = Promise.resolve();

/**
 * call sends a request once all earlier ones have been answered, so that replies arrive in order.
 * If it fails, the page shows why, and the result is null.
 * @param {string} name
 * @param {object} [body] A file is sent as it is, and anything else as JSON.
 * @returns {Promise<Response | null>}
 */
function call(name, body = {}) {
  const response = latestCall.then(() => post(name, body));
  latestCall = response;
  return response;
}

/**
 * @param {string} name
 * @param {object} body
 */
async function post(name, body) {
  const payload = body instanceof Blob ? body : JSON.stringify(body);
  try {
    const response = await fetch(`api/${name}`, { method: "POST", body: payload });
    if (!response.ok) {
      showError(await response.text());
      return null;
    }
    byId("error").hidden = true;
    return response;
  } catch (error) {
    // A TypeError is how fetch says that it could not reach the server.
    const { message } = /** @type {Error} */ (error);
    showError(error instanceof TypeError ? "takt explore is no longer running." : message);
    return null;
  }
}

/**
 * act makes a call, and shows its reply.
 * @param {string} name
 * @param {object} [body]
 */
async function act(name, body) {
  const response = await call(name, body);
  if (response) {
    showReply(await response.json());
  }
}

/** @param {string} message */
function showError(message) {
  setPlaying(false);
  byId("error").textContent = message;
  byId("error").hidden = false;
}

/** @param {Reply} reply */
function showReply({ session, settings }) {
  hasSession = session !== null;
  byId("settings").hidden = hasSession;
  byId("session").hidden = !hasSession;
  byId("counter").hidden = !hasSession;

  if (session) {
    showSession(session);
  } else {
    setContent(byId("fields"), settings.map(settingRow));
  }
}
