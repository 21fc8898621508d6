// The user's table. It lives in this tab and is sent with each request that needs it.
AD.data = (() => {
  let table = null;
  let name = "";
  let fitting = false;

  function use(blob, label, fields = "") {
    table = blob;
    name = label;
    // How the last file was read and mapped says nothing about this one.
    for (const field of AD.link.names()) {
      if (/^(observe|data\.(?!unit))/.test(field)) AD.link.set(field);
    }
    for (const [field, value] of new URLSearchParams(fields)) AD.page.edit(field, value);
  }

  AD.on("change", "#data-file", async (input) => {
    const [file] = input.files;
    if (!file) return;
    // A copy, because a browser refuses to read a file again once it has changed on disk.
    // One byte past the server's limit is enough for it to say that the file is too large.
    use(new Blob([await file.slice(0, 2_000_001).arrayBuffer()]), file.name);
    input.value = "";
    AD.page.pause(false);
  });
  AD.on("click", "[data-action=example]", async () => {
    const example = await AD.share.ask("/example");
    if (!example) return;
    use(
      new Blob([example.text]),
      "Synthetic example, made from this model with noise. Not real data.",
      example.fields,
    );
    AD.page.pause(false);
  });
  AD.on("click", "[data-action=fit]", () => {
    fitting = true;
    AD.gate.request();
  });

  return {
    use,
    forgetFit: () => (fitting = false),

    shown() {
      if (fitting)
        document.querySelector("#body h2")?.scrollIntoView({ block: "center", behavior: "smooth" });
      if (AD.byId("data-name")) AD.byId("data-name").textContent = name;
    },

    requestBody() {
      const fields = AD.link.copy();
      if (fitting) fields.set("fit.run", "1");
      const needed = table && fields.get("view") === "data";
      const body = needed ? new FormData() : new URLSearchParams();
      body.set("link", String(fields));
      if (needed) body.set("data", table);
      return body;
    },
  };
})();
