/* exported createGate */

/**
 * One request at a time. Dash drops a reply once a newer request is out, so an ungated drag would
 * draw nothing until it ended. What happens meanwhile is sent together when the reply comes.
 *
 * @param {object} wiring
 * @param {(serial: number, events: PageEvent[]) => void} wiring.send
 * @param {() => Promise<boolean>} wiring.isReachable Asked when a request goes unanswered.
 * @param {(lost: boolean) => void} wiring.onContact
 */
function createGate({ send, isReachable, onContact }) {
  const FIRST_PATIENCE_MS = 1500;
  const RETRY_MS = 1000;

  /** @type {PageEvent[]} */
  let waiting = [];
  /** @type {PageEvent[] | null} */
  let unanswered = null;
  let serial = 0;
  let patience = FIRST_PATIENCE_MS;
  let lost = false;
  let watchdog = 0;
  let holding = 0;

  /** @type {(event: PageEvent, id: ComponentId) => boolean} */
  const isFrom = (event, id) => JSON.stringify(event.id) === JSON.stringify(id);

  function transmit() {
    unanswered = [...(unanswered ?? []), ...waiting];
    waiting = [];
    watchdog = setTimeout(checkContact, patience);
    send(++serial, unanswered);
  }

  // Dash does not say when a callback fails, so silence is the only sign.
  async function checkContact() {
    const asked = serial;
    const reachable = await isReachable();
    if (asked !== serial || !unanswered) return;
    if (reachable) {
      patience *= 2; // the server may only be slow
      transmit();
    } else {
      if (!lost) onContact(true);
      lost = true;
      watchdog = setTimeout(checkContact, RETRY_MS);
    }
  }

  function flush() {
    if (waiting.length && !unanswered && !holding) transmit();
  }

  function release() {
    clearTimeout(holding);
    holding = 0;
    flush();
  }

  return {
    flush,
    release,

    /** Of a control that is being dragged, only the newest value is kept. @param {PageEvent} event */
    add(event) {
      if (event.dragged) waiting = waiting.filter((earlier) => !isFrom(earlier, event.id));
      waiting.push(event);
    },

    /** Whether a reply answers the request that is out. @param {number} answered */
    accept(answered) {
      if (answered !== serial || !unanswered) return false;
      clearTimeout(watchdog);
      unanswered = null;
      patience = FIRST_PATIENCE_MS;
      if (lost) onContact(false);
      lost = false;
      return true;
    },

    /** Send nothing for this long, or until `release`. @param {number} milliseconds */
    hold(milliseconds) {
      clearTimeout(holding);
      holding = setTimeout(release, milliseconds);
    },

    /** Whether a control has been used since the last reply. @param {ComponentId} id */
    hasNewer: (id) => [...(unanswered ?? []), ...waiting].some((event) => isFrom(event, id)),

    isAsking: () => Boolean(unanswered),
    isIdle: () => !unanswered && !waiting.length,
  };
}
