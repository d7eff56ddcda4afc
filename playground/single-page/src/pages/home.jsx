export default function Home() {
  return <main>This whole app is one file.</main>
}
