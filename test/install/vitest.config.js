// npm run test:install
export default {
  test: { include: ['test/install/package.js'] },
}
