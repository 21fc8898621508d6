// Light and dark. The attribute and the stored key are Mantine's, so its controls follow.
(() => {
  const root = document.documentElement;
  const KEY = "mantine-color-scheme-value";
  const apply = (scheme) => root.setAttribute("data-mantine-color-scheme", scheme);

  let stored = null;
  try {
    stored = localStorage.getItem(KEY);
  } catch {
    // Storage is denied to pages that are embedded in some course sites.
  }
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  apply(["light", "dark"].includes(stored) ? stored : preferred);

  AD.on("click", "[data-action=theme]", () => {
    const scheme = root.getAttribute("data-mantine-color-scheme") === "dark" ? "light" : "dark";
    apply(scheme);
    try {
      localStorage.setItem(KEY, scheme);
    } catch {
      // The choice then lasts for this page only.
    }
  });

  for (const link of document.querySelectorAll(".site nav a")) {
    if (link.pathname !== location.pathname) continue;
    link.setAttribute("aria-current", "page");
    link.parentElement.scrollLeft = link.offsetLeft - innerWidth / 3;
  }
})();
