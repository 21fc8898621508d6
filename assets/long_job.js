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

  /** @type {(url: string, body: string, controller: AbortController) => Promise<Reply | null>} */
  async function stream(url, body, controller) {
    const watch = () => setTimeout(() => controller.abort(), SILENCE_MS);
    const headers = { "Content-Type": "application/json" };
    const { signal } = controller;
    let watchdog = watch();
    let rest = "";
    try {
      const response = await fetch(url, { method: "POST", headers, body, signal });
      const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
      while (response.ok && reader) {
        const { value, done } = await reader.read();
        if (done) break;
        clearTimeout(watchdog);
        watchdog = watch();
        const lines = (rest + value).split("\n");
        rest = lines.pop() ?? "";
        for (const message of lines.map((line) => JSON.parse(line))) {
          if (!("progress" in message)) return message;
          dash_clientside.set_props("progress", { value: message.progress?.toString() });
        }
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
