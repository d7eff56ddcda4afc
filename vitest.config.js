export default ({ mode }) => ({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['**/node_modules/**'],
    setupFiles: mode === 'all' || process.env.CI ? [] : ['test/support/one-bundler.js'],
    // Most tests wait for a bundler, a browser or a child process.
    maxWorkers: 3,
    // Each worker loads the bundlers and starts Chromium once.
    isolate: false,
    chaiConfig: { truncateThreshold: 400 },
    testTimeout: 60_000,
    expect: { poll: { timeout: 15_000 } },
    // Node itself loads the built packages, as it does for users.
    server: { deps: { external: [/\/packages\/\w+\/dist\//] } },
  },
})
