/** What `factory` does where the build has not replaced its call. */
export default function notTransformed(): never {
  const message =
    "This call of factory was not transformed. Add modweave to the bundler's plugins, check that its include option covers this file, and call factory by its imported name. [NOT_TRANSFORMED]"
  throw Object.assign(new Error(message), { code: 'NOT_TRANSFORMED' })
}
