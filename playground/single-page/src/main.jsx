import { lazy, Suspense, useSyncExternalStore } from 'react'
import { createRoot } from 'react-dom/client'
import pages from './pages/$lazy'
import './style.css'

const routes = new Map(Object.entries(pages).map(([name, load]) => [`#${name}`, lazy(load)]))

function onHashChange(notify) {
  addEventListener('hashchange', notify)
  return () => removeEventListener('hashchange', notify)
}

function App() {
  const hash = useSyncExternalStore(onHashChange, () => location.hash)
  const Page = routes.get(hash) ?? routes.get('#home')
  return (
    <>
      <nav>
        {[...routes.keys()].map((route) => (
          <a key={route} href={route}>
            {route.slice(1)}
          </a>
        ))}
      </nav>
      <Suspense>
        <Page />
      </Suspense>
    </>
  )
}

createRoot(document.getElementById('root')).render(<App />)
