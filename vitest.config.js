export default ({ mode }) => configFor(mode !== 'all' && !process.env.CI)

const configFor = (isEveryday) => ({
  test: {
    include: ['test/**/*.test.js'],
    exclude: ['**/node_modules/**'],
    setupFiles: isEveryday ? ['test/support/one-bundler.js'] : [],
    // No test uses the network, and each Node process would read the extra certificates.
    env: { EVERYDAY: String(isEveryday), NODE_EXTRA_CA_CERTS: '' },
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
