import { stringify } from 'yaml'

export const run = (json) => stringify(JSON.parse(json)).trim()
