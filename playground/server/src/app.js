import { createServer } from 'node:http'
import routes from './routes/$lazy'

/** Each file in `routes` answers its own path: `routes/users/list.js` is `/users/list`. */
export function createApp() {
  return createServer((request, response) => {
    const url = new URL(request.url, 'http://localhost')
    const load = routes[url.pathname.slice(1) || 'home']
    if (load) void load().then((route) => response.end(route.default(url.searchParams)))
    else response.writeHead(404).end(`Try /${Object.keys(routes).join(', /')}\n`)
  })
}
