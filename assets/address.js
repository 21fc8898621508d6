/* exported address */

/** The address bar follows the link, one step of history for each edit or whole drag. */
const address = (() => {
  // Rewriting the address is slow, and Safari blocks a page that does it on every move of a drag.
  const PAUSE_MS = 150;

  /** @type {{ link: string, url: string, gesture: number } | null} */
  let pending = null;
  let writtenGesture = 0;
  let timer = 0;

  function write() {
    clearTimeout(timer);
    if (!pending) return;
    const { link, url, gesture } = pending;
    pending = null;
    if (new URL(url, location.href).href !== location.href) {
      const isNewStep = gesture && gesture !== writtenGesture;
      history[isNewStep ? "pushState" : "replaceState"](null, "", url);
      writtenGesture = gesture;
    }
    dash_clientside.set_props("link", { data: link });
  }

  return {
    read: () => (location.hash.includes("=") ? location.hash : location.search).slice(1),
    isCurrent: () => !pending,

    /**
     * @param {string} link
     * @param {string} suffix The link behind its ? or #.
     * @param {number} gesture Links from one gesture replace each other; 0 never adds a step.
     */
    follow(link, suffix, gesture) {
      if (pending?.gesture !== gesture) write();
      pending = { link, url: location.pathname + suffix, gesture };
      clearTimeout(timer);
      timer = setTimeout(write, PAUSE_MS);
    },

    /** @param {() => void} onMove Called after Back and Forward. */
    watch(onMove) {
      const listener = (/** @type {Event} */ event) => {
        // Dash's router would build the whole page anew.
        event.stopImmediatePropagation();
        pending = null;
        if (location.hash !== "#main") onMove();
      };
      addEventListener("popstate", listener);
    },
  };
})();

// The header is plain HTML, and the same for every page.
for (const link of document.querySelectorAll("a")) {
  if (!link.matches(".site nav a") || link.pathname !== location.pathname) continue;
  link.ariaCurrent = "page";
  link.parentElement?.scrollTo(link.offsetLeft - innerWidth / 3, 0);
}
