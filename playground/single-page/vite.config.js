import react from '@vitejs/plugin-react'
import modweave from 'modweave/vite'

export default { plugins: [modweave({ singleFile: true }), react()] }
