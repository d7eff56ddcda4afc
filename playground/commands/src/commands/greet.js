import greeting from './greeting.txt?raw'

export const summary = 'Greets someone'
export const run = (name = 'world') => greeting.trim().replace('{name}', name)
