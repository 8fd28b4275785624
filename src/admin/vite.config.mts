import { defineConfig } from 'vite';

export default defineConfig({
  // The server adds a <base>, so the application works under any prefix.
  base: './',
  logLevel: 'warn',
  // The content security policy allows no data: URLs, and GraphiQL is given our fonts instead of its own.
  css: {
    postcss: {
      plugins: [
        {
          postcssPlugin: 'drop-fonts',
          AtRule: { 'font-face': (rule) => void (rule.toString().includes('data:') && rule.remove()) },
        },
      ],
    },
  },
  build: {
    outDir: '../../dist/admin',
    emptyOutDir: true,
    assetsInlineLimit: 0,
    // Older targets would have light-dark() rewritten, which then ignores the chosen theme.
    cssTarget: ['chrome123', 'firefox125', 'safari17.5'],
    license: { fileName: 'assets/licenses.txt' },
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1000,
    rolldownOptions: {
      checks: { pluginTimings: false },
      // Libraries mark their files with "use client", which means nothing without server rendering.
      onLog: (level, log, report) => void (log.code !== 'MODULE_LEVEL_DIRECTIVE' && report(level, log)),
    },
  },
});
