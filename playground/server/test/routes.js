// node --import modweave/register --test
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { createApp } from '../src/app.js'

await test('a file in a subfolder is a route', async (context) => {
  const server = createApp().listen(0, '127.0.0.1')
  context.after(() => server.close())
  await once(server, 'listening')
  const response = await fetch(`http://127.0.0.1:${server.address().port}/math/sum?n=1&n=2`)
  assert.equal(await response.text(), '3')
})
