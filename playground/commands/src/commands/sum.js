export const summary = 'Adds numbers'
export const run = (...numbers) => numbers.reduce((total, each) => total + Number(each), 0)
