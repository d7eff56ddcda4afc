declare const api: { say(text: string): void }

const greeting: string = 'hello'

export const start = (): void => api.say(greeting)
export const stop = (): void => api.say('goodbye')
