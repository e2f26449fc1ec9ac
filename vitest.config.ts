import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Node's own loader keeps imported functions inlinable, which the numerical tests need.
    experimental: { viteModuleRunner: false },
  },
});
