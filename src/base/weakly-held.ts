/** A value that is made when it is wanted, and kept until the garbage collector wants its memory. */
export function weaklyHeld<Value extends object>(make: () => Value): () => Value {
  let held: WeakRef<Value> | undefined;
  return () => {
    const known = held?.deref();
    if (known) return known;
    const value = make();
    held = new WeakRef(value);
    return value;
  };
}
