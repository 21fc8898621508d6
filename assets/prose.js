// The Dash component of components/text/prose.py: read-only text from the server's templates.
(() => {
  /** @type {Record<string, string>} */
  const PROPERTY_NAMES = { class: "className", tabindex: "tabIndex", for: "htmlFor" };

  /** React then changes only what differs, so focus and scrolling stay. @type {(node: Node) => any} */
  function toReact(node) {
    if (!(node instanceof Element)) return node instanceof Text ? node.data : null;
    /** @type {Record<string, unknown>} */
    const props = {};
    for (const { name, value } of node.attributes) props[PROPERTY_NAMES[name] ?? name] = value;
    if ("open" in props) props.open = true;
    if (props.style) {
      const { style } = /** @type {HTMLElement} */ (node);
      props.style = Object.fromEntries([...style].map((key) => [key, style.getPropertyValue(key)]));
    }
    return React.createElement(node.localName, props, ...[...node.childNodes].map(toReact));
  }

  /** @param {{ id?: string, className?: string, markup?: string, setProps: Function }} props */
  function Prose({ id, className, markup, setProps }) {
    const children = React.useMemo(() => {
      const { body } = new DOMParser().parseFromString(markup ?? "", "text/html");
      return [...body.childNodes].map(toReact);
    }, [markup]);

    /** A link to another scenario of this page is followed without a reload. @param {any} event */
    function onClick(event) {
      const href = event.target.closest("a")?.getAttribute("href") ?? "";
      if (!/^[?#]/.test(href) || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      setProps({ followed: { link: href.slice(1), at: event.timeStamp } });
      scrollTo({ top: 0 });
    }
    return React.createElement("div", { id, className, onClick }, ...children);
  }

  Object.assign(window, { addiction_dynamics: { Prose } });
})();
