// Taking things away: links, files, images and the QR code.
AD.share = (() => {
  let qrTimer = null;
  let qrLink = null;

  async function post(url, body) {
    const slow = setTimeout(() => AD.status.notice("Preparing the file…"), 700);
    try {
      const response = await fetch(url, { method: "POST", body });
      if (response.ok) return response;
      AD.status.notice((await response.json()).error, "error");
    } catch {
      AD.status.notice(
        "The server could not be reached. Your settings are kept; try again.",
        "error",
      );
    } finally {
      clearTimeout(slow);
    }
    return null;
  }

  const ask = async (path) =>
    (await post(AD.gate.url(path), new URLSearchParams({ link: AD.link.text() })))?.json();
  const go = (model, query) => location.assign(AD.config.root + model + AD.link.suffix(query));

  async function save(response) {
    if (!response) return;
    const header = response.headers.get("Content-Disposition");
    const name = decodeURIComponent(
      (header.match(/filename\*=UTF-8''([^;]+)/) ?? header.match(/filename="?([^";]+)/))[1],
    );
    const href = URL.createObjectURL(await response.blob());
    AD.element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  async function copy(text, what) {
    try {
      await navigator.clipboard.writeText(text);
      AD.status.notice(`${what} is on the clipboard.`);
    } catch {
      // Browsers allow the clipboard on HTTPS and localhost only, not on a classroom's own address.
      prompt(`${what}:`, text);
    }
  }

  function addressIn(mode) {
    const fields = AD.link.copy();
    if (mode) fields.set("page.mode", mode);
    else fields.delete("page.mode");
    return AD.link.address(fields);
  }

  function csv(item) {
    const body = AD.data.requestBody();
    body.set("item", item);
    post(AD.gate.url("/table.csv"), body).then(save);
  }

  const ACTIONS = {
    csv: ({ item }) => csv(item),
    document: ({ name }) =>
      post(`${AD.config.root}api/${AD.config.model}/${name}`, AD.link.copy()).then(save),
    print: () => print(),
    "choose-file": ({ input }) => AD.byId(input).click(),
    "copy-link": () => copy(AD.link.address(), "The link"),
    "copy-embed"() {
      const frame = AD.element("iframe", { title: document.title, width: "100%", height: "720" });
      copy(
        frame.outerHTML.replace(
          "<iframe",
          `<iframe src="${addressIn("embed").replaceAll("&", "&amp;")}"`,
        ),
        "The code",
      );
    },
    "full-page": () => open(addressIn(""), "_blank", "noopener"),
    "edit-model": () => ask("/editable").then((reply) => reply && go("custom", reply.query)),
  };
  AD.on("click", "[data-action]", (button) => ACTIONS[button.dataset.action]?.(button.dataset));

  const closeMenu = () => document.querySelector(".menu[open]")?.removeAttribute("open");
  document.addEventListener(
    "click",
    (event) => event.target.closest(".menu summary") || closeMenu(),
  );
  document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenu());

  AD.on("change", "#scenario-file", async (input) => {
    const body = new FormData();
    body.set("data", input.files[0]);
    const reply = await (await post(`${AD.config.root}api/open.json`, body))?.json();
    input.value = "";
    if (reply?.model === AD.config.model) AD.page.load(reply.query);
    else if (reply) go(reply.model, reply.query);
  });

  return {
    ask,
    csv,

    // The page draws its own legend, so the exported figure gets Plotly's, and light colours.
    image(entry, format) {
      const ranges = Object.entries(entry.plot.layout).filter(([name]) => /^[xy]axis/.test(name));
      const locked = Object.fromEntries(ranges.map(([name, axis]) => [name, axis.range]));
      const { data, layout } = AD.figure.fitted({ ...entry, locked, room: 560 }, 1000, true);
      if (layout.scene) layout.scene.camera = entry.plot.layout.scene.camera;
      const listed = new Set([""]);
      for (const trace of data) trace.showlegend = listed.size < listed.add(trace.name).size;
      const filename = `${AD.config.model}-${entry.chart.id}`;
      Plotly.downloadImage(
        { data, layout },
        { format, filename, width: 1200, height: layout.height, scale: format === "png" ? 2 : 1 },
      );
    },

    refreshQr() {
      clearTimeout(qrTimer);
      qrTimer = setTimeout(async () => {
        if (qrLink === AD.link.text() && AD.byId("qr")?.firstChild) return;
        qrLink = AD.link.text();
        const code = await ask("/qr");
        const local = /^(localhost|127\.|\[::1\])/.test(location.hostname);
        const hint = local
          ? "This address works on this computer only. For a class, start with --host 0.0.0.0 and open the page by this computer's network address."
          : "Scan to open this scenario.";
        const image = code?.image
          ? [AD.element("img", { src: code.image, alt: `QR code of ${code.link}` })]
          : [];
        AD.byId("qr")?.replaceChildren(
          ...image,
          AD.element(
            "p",
            { className: "hint" },
            image.length ? hint : "This link is too long for a QR code.",
          ),
        );
      }, 300);
    },
  };
})();
