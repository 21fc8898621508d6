/** The user's file, which stays in this tab. See components/forms/data.py. */
(() => {
  const MOST_BYTES = 25_000_000;

  window.dash_clientside = {
    ...window.dash_clientside,
    table: {
      /**
       * A file that is too large is not sent: its size is enough for the server to refuse it.
       * The upload is emptied, so that the same file can be chosen again.
       * @type {(address: string | null, name: string) => unknown[]}
       */
      take(address, name) {
        if (!address) return [dash_clientside.no_update, dash_clientside.no_update];
        const contents = address.slice(address.indexOf(",") + 1);
        const size = Math.floor((contents.length * 3) / 4) - 2;
        return [{ name, size, contents: size > MOST_BYTES ? "" : contents }, null];
      },
    },
  };
})();
