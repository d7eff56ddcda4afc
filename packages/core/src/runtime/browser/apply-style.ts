export default function applyStyle(css: string): void {
  if (typeof document !== 'undefined')
    document.head.appendChild(document.createElement('style')).textContent = css
}
