/* global page */

// The Dash component of components/page/mailbox.py.
(() => {
  /** @param {{ reply?: Reply }} props */
  function Mailbox({ reply }) {
    // Outside React's own update, since a reply sets other components' props.
    React.useLayoutEffect(() => reply && queueMicrotask(() => page.receive(reply)), [reply]);
    return null;
  }

  Object.assign(window, { addiction_dynamics_page: { Mailbox } });
})();
