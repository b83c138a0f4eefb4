import js from "@eslint/js";
import ts from "typescript-eslint";

const markup = "Names from models and captures must stay text: build elements with h().";

export default ts.config({ ignores: ["dist"] }, js.configs.recommended, ts.configs.strict, {
  rules: {
    eqeqeq: "error",
    "max-len": ["error", { code: 120, ignoreStrings: true }],
    "no-restricted-properties": [
      "error",
      ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: markup })),
    ],
  },
});
