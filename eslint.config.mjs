import js from "@eslint/js";
import globals from "globals";

const fromDash = ["dash_clientside", "dash_component_api", "Plotly", "React"];

export default [
  { ignores: [".venv/"] },
  js.configs.recommended,
  {
    // Dash loads these as plain scripts. Each names what it shares in a comment at its top.
    files: ["assets/*.js"],
    languageOptions: {
      sourceType: "script",
      globals: {
        ...globals.browser,
        ...Object.fromEntries(fromDash.map((name) => [name, "readonly"])),
      },
    },
  },
  { files: ["tests/scripts/*.mjs"], languageOptions: { globals: globals.node } },
];
