// One request in flight. Changes made meanwhile are sent together when it returns, so a drag
// redraws as fast as the server answers and the last value always wins.
AD.gate = (() => {
  const SILENCE_MS = 12000;
  const PATIENCE_MS = 500; // a long job that is older than this gives way to a newer wish

  let flight = null;
  let wanted = false;
  let failures = 0;
  let retry = null;

  const url = (path = "") => `${AD.config.root}_live/${AD.config.model}${path}`;

  async function* messages(response, heard) {
    if (!response.headers.get("Content-Type").includes("ndjson"))
      return yield await response.json();
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = "", part; !(part = await reader.read()).done;) {
      heard();
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      for (const line of lines) yield JSON.parse(line);
    }
  }

  async function exchange(current) {
    let watchdog;
    const heard = () => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => current.controller.abort(), SILENCE_MS);
    };
    try {
      heard();
      const response = await fetch(url(), {
        method: "POST",
        body: current.sent.body,
        signal: current.controller.signal,
      });
      if (!response.ok) {
        // Our own refusals are JSON. Anything else is a proxy with no server behind it.
        return { error: { kind: "result", message: (await response.json()).error } };
      }
      for await (const message of messages(response, heard)) {
        if (!message.pending && !("progress" in message)) return message;
        current.long = true;
        if (wanted && performance.now() - current.began > PATIENCE_MS) cancel();
        else AD.page.working(message, current.sent);
      }
    } catch {
      // Reported as lost contact, unless it was cancelled.
    } finally {
      clearTimeout(watchdog);
    }
    return null;
  }

  async function send() {
    clearTimeout(retry);
    wanted = false;
    const current = {
      sent: AD.page.outgoing(),
      controller: new AbortController(),
      began: performance.now(),
    };
    flight = current;
    const reply = await exchange(current);
    flight = null;
    if (reply && !reply.busy) {
      failures = 0;
      // What is wrong is mended first; the next request then travels while this one is drawn.
      const draw = AD.page.settle(reply, current.sent);
      if (wanted && !flight) send();
      draw();
    } else if (current.cancelled) {
      if (wanted) send();
    } else {
      failures += 1;
      // A connection that the server had just closed fails once; that is not worth a message.
      if (reply || failures > 1) AD.status.waiting(reply ? "busy" : "lost");
      retry = setTimeout(send, Math.min(2000, (reply ? 1000 : 150) * failures));
    }
  }

  function cancel() {
    if (!flight) return;
    flight.cancelled = true;
    flight.controller.abort();
  }

  return {
    url,
    cancel,
    get idle() {
      return !flight && !wanted && !failures;
    },
    request() {
      wanted = true;
      if (!flight) send();
    },
  };
})();
