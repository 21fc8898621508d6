// What the model's editor needs of the browser; see components/forms/editor.py.
window.dash_clientside = {
  ...window.dash_clientside,
  editor: {
    /** @type {(text: string, base: string, kept: object) => object} */
    keepDraft: (text, base, kept) => ({ ...kept, draft: { text, base } }),

    clear() {
      /** @type {HTMLTextAreaElement} */ (document.querySelector(".editor textarea")).select();
      document.execCommand("delete"); // unlike setting the value, this can be undone
    },
  },
};

addEventListener("keydown", ({ key, ctrlKey, metaKey, target }) => {
  if (key !== "Enter" || !(ctrlKey || metaKey) || !(target instanceof Element)) return;
  target.closest(".editor")?.querySelector("button")?.click();
});
