/* global page */

// The Dash component of components/page/inbox.py.
(() => {
  /** @param {{ data?: Reply }} props */
  function Inbox({ data }) {
    // Outside React's own update, since a reply sets other components' props.
    React.useLayoutEffect(() => data && queueMicrotask(() => page.receive(data)), [data]);
    return null;
  }

  Object.assign(window, { addiction_dynamics_page: { Inbox } });
})();
