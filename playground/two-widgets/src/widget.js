import { count, increment } from './store.js'

export function mount(button) {
  const draw = () => (button.textContent = `${count} ${button.id}`)
  button.addEventListener('click', () => {
    increment()
    draw()
  })
  draw()
}
