// Dash loads assets in alphabetical order. Each script adds one part to this object.
window.AD = {
  config: null,

  element(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  },

  byId: (id) => document.getElementById(id),

  // Listen on the document, because the panels are replaced as the page updates.
  on(type, selector, handler) {
    document.addEventListener(type, (event) => {
      const target = event.target.closest?.(selector);
      if (target) handler(target, event);
    });
  },
};
