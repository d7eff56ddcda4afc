export class Cache<Value> extends Map<string, Value> {}
