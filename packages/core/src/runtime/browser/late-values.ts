/** An attribute's name, or the empty string for the element's text. */
type Value = [name: string, value: string]

/**
 * Fills in elements while the page is parsed, before they are drawn.
 *
 * @param key The attribute that holds an element's index in the table.
 */
export default function fillLateValues(key: string, table: (() => Value[])[]): void {
  function fill(): void {
    for (const element of document.querySelectorAll(`[${key}]`)) {
      for (const [name, value] of table[Number(element.getAttribute(key))]!()) {
        if (name) element.setAttribute(name, value)
        else element.textContent = value
      }
      element.removeAttribute(key)
      if (element.localName === 'source') (element.parentNode as Partial<HTMLMediaElement>).load?.()
    }
  }
  const observer = new MutationObserver(fill)
  observer.observe(document, { childList: true, subtree: true })
  document.addEventListener('readystatechange', () => (fill(), observer.disconnect()), {
    once: true,
  })
}
