import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["build*/", "client/js/dist/", "client/js/src/protocol.ts"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error", "max-len": ["error", 100] } },
  {
    files: ["**/*.js"],
    ignores: ["server/web/**"],
    languageOptions: { globals: globals.node },
  },
  {
    files: ["server/web/**/*.{js,ts}"],
    languageOptions: { globals: { ...globals.browser, Chart: "readonly" } },
  },
  {
    files: ["client/js/src/**/*.ts", "server/web/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { project: "tsconfig.json", tsconfigRootDir: import.meta.dirname },
    },
    // The server's build bundles these without the generated types.
    rules: {
      "@typescript-eslint/consistent-type-imports": ["error", { disallowTypeAnnotations: false }],
    },
  },
);
