export const summary = 'Bans a user'
export const run = (user) => `${user} is banned`
