import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["build*/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: "error", "prefer-const": "error", "max-len": ["error", 100] },
  },
  {
    files: ["server/web/**"],
    languageOptions: { globals: { ...globals.browser, Chart: "readonly" } },
  },
];
