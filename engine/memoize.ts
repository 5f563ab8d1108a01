/** Remembers a function of an immutable object. */
export function memoize<Key extends object, Result>(derive: (key: Key) => Result): (key: Key) => Result {
  const known = new WeakMap<Key, Result>();
  return (key) => {
    let result = known.get(key);
    if (result === undefined) {
      result = derive(key);
      known.set(key, result);
    }
    return result;
  };
}
