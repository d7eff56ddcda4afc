import { use } from 'react'
import './answer.css'

// The worker starts when this route is first opened.
const worker = new Worker(new URL('../worker.js', import.meta.url), { type: 'module' })
const answer = new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)))

export default function Answer() {
  return <main className="answer">WebAssembly in a worker says {use(answer)}.</main>
}
