/* exported longJob */

/**
 * A view that is too slow for a callback. Its progress comes as a stream, and closing the stream
 * cancels it, so the server needs to remember nothing.
 */
const longJob = (() => {
  const SILENCE_MS = 12000;
  const RETRY_MS = 1500;

  /** @type {Job | null} */
  let running = null;

  /** @param {Response} response @param {() => void} onHeard */
  async function* messages(response, onHeard) {
    if (!response.ok || !response.body) return;
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      onHeard();
      const lines = (rest + part.value).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) yield JSON.parse(line);
    }
  }

  /** @type {(url: string, body: string, controller: AbortController) => Promise<Reply | null>} */
  async function stream(url, body, controller) {
    let watchdog = 0;
    const onHeard = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => controller.abort(), SILENCE_MS);
    };
    try {
      onHeard();
      const headers = { "Content-Type": "application/json" };
      const response = await fetch(url, {
        method: "POST",
        headers,
        body,
        signal: controller.signal,
      });
      for await (const message of messages(response, onHeard)) {
        if (!("progress" in message)) return message;
        dash_clientside.set_props("progress", { value: message.progress?.toString() });
      }
    } catch {
      // A broken stream is tried again, like one that ends early.
    } finally {
      clearTimeout(watchdog);
    }
    return null;
  }

  /** @param {Job | null} job */
  function become(job) {
    if (!running !== !job) dash_clientside.set_props("working", { hidden: !job });
    running?.controller.abort();
    running = job;
  }

  return {
    cancel: () => become(null),
    key: () => running?.key,

    /**
     * Replaces any job that is running. `onEnd` gets null if the server was busy or out of reach.
     * @type {(key: string, url: string, ask: object, onEnd: (reply: Reply | null) => void) => Promise<void>}
     */
    async start(key, url, ask, onEnd) {
      const job = { key, controller: new AbortController() };
      become(job);
      const reply = await stream(url, JSON.stringify(ask), job.controller);
      if (running !== job) return;
      dash_clientside.set_props("busy", { hidden: !reply?.busy });
      if (!reply || reply.busy) await new Promise((resume) => setTimeout(resume, RETRY_MS));
      if (running !== job) return;
      become(null);
      onEnd(reply?.busy ? null : reply);
    },
  };
})();
