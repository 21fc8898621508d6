/* global charts */

// The header, which is plain HTML. The theme's attribute and stored key are Mantine's, so that its
// controls follow.
(() => {
  const KEY = "mantine-color-scheme-value";
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  /** @type {string | null} */
  let chosen = null;

  function apply() {
    const isChosen = chosen === "light" || chosen === "dark";
    root.dataset.mantineColorScheme = isChosen ? `${chosen}` : system.matches ? "dark" : "light";
    charts.redraw();
  }

  /** Storage is denied to pages that are embedded in some course sites. @param {() => void} use */
  function ifAllowed(use) {
    try {
      use();
    } catch {
      // The choice then lasts for this page only.
    }
  }

  ifAllowed(() => (chosen = localStorage.getItem(KEY)));
  apply();
  system.addEventListener("change", apply);
  document.getElementById("theme")?.addEventListener("click", () => {
    chosen = root.dataset.mantineColorScheme === "dark" ? "light" : "dark";
    apply();
    ifAllowed(() => localStorage.setItem(KEY, `${chosen}`));
  });

  const here = document.querySelector(`.site nav a[href^="${CSS.escape(location.pathname)}"]`);
  if (here instanceof HTMLAnchorElement && here.pathname === location.pathname) {
    here.ariaCurrent = "page";
    here.parentElement?.scrollTo(here.offsetLeft - innerWidth / 3, 0);
  }
})();
