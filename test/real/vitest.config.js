// npm run test:real [-- <app>…]
export default {
  test: {
    include: ['test/real/apps/*.js'],
    globalSetup: 'test/real/pack.js',
    reporters: 'verbose',
    // One app at a time: an install or a framework's build takes all of a small machine.
    maxWorkers: 1,
    testTimeout: 600_000,
    hookTimeout: 900_000,
    expect: { poll: { timeout: 120_000, interval: 250 } },
  },
}
