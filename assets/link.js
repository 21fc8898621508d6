// The link is the page's whole state. This keeps it, and keeps the address bar in step.
AD.link = (() => {
  // Servers refuse very long addresses, but never see what follows a #.
  const LONGEST_QUERY = 3500;
  // Rewriting the address is slow, and Safari blocks a page that does it on every move of a drag.
  const ADDRESS_PAUSE_MS = 150;
  const TRACKING = /^(utm_.*|fbclid|gclid)$/;

  let fields = new URLSearchParams();
  let timer = null;

  const text = (source = fields) => String(source).replace(/%3A/g, ":").replace(/%2C/g, ",");
  const suffix = (query) => (query ? (query.length > LONGEST_QUERY ? "#" : "?") + query : "");

  function writeAddress(query) {
    clearTimeout(timer);
    timer = setTimeout(() => {
      const address = location.pathname + suffix(query);
      if (address !== location.pathname + location.search + location.hash)
        history.replaceState(null, "", address);
    }, ADDRESS_PAUSE_MS);
  }

  return {
    text,
    suffix,
    writeAddress,
    get: (name) => fields.get(name),
    all: (name) => fields.getAll(name),
    names: () => [...new Set(fields.keys())],
    copy: () => new URLSearchParams(fields),
    inAddress: () => (location.hash.includes("=") ? location.hash : location.search).slice(1),
    address: (source = fields) => location.origin + location.pathname + suffix(text(source)),

    replace(query) {
      fields = new URLSearchParams(
        [...new URLSearchParams(query)].filter(([name]) => !TRACKING.test(name)),
      );
    },

    // No values, or only empty ones, remove the field.
    set(name, ...values) {
      values = values.filter((value) => value !== "");
      if (values.length === 1) return fields.set(name, values[0]);
      fields.delete(name);
      for (const value of values) fields.append(name, value);
    },
  };
})();
