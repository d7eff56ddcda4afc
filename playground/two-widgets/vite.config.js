import modweave from 'modweave/vite'

export default { plugins: [modweave()] }
