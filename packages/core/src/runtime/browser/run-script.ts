/** Runs the inline script that waits under this type, as a classic script with its own attributes. */
export default function runScript(type: string): void {
  const waiting = document.querySelector<HTMLScriptElement>(`script[type="${type}"]`)!
  const script = document.createElement('script')
  for (const { name, value } of waiting.attributes)
    if (name !== 'type') script.setAttribute(name, value)
  script.nonce = waiting.nonce
  script.text = waiting.text
  waiting.replaceWith(script)
  script.dispatchEvent(new Event('load'))
}
