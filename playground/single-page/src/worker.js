// answer.wasm is (module (func (export "n") (result i32) i32.const 42)).
const response = fetch(new URL('./answer.wasm', import.meta.url))
const { instance } = await WebAssembly.instantiateStreaming(response)
postMessage(instance.exports.n())
