/**
 * The strongly connected groups of a graph, each after the groups that it leads to. This is
 * Tarjan's algorithm on a stack of its own, so that a long chain cannot overflow the real one.
 */
export function stronglyConnected<Node>(
  roots: Iterable<Node>,
  edgesOf: (node: Node) => Iterable<Node>,
): Node[][] {
  const groups: Node[][] = []
  /** Each node's place on `open`, or Infinity once its group is complete. */
  const places = new Map<Node, number>()
  const open: Node[] = []
  const frames: { node: Node; edges: Iterator<Node>; lowest: number }[] = []

  function enter(node: Node): void {
    places.set(node, open.length)
    frames.push({ node, edges: edgesOf(node)[Symbol.iterator](), lowest: open.length })
    open.push(node)
  }

  for (const root of roots) {
    if (!places.has(root)) enter(root)
    for (let frame = frames.at(-1); frame; frame = frames.at(-1)) {
      const edge = frame.edges.next()
      if (!edge.done) {
        const place = places.get(edge.value)
        if (place === undefined) enter(edge.value)
        else frame.lowest = Math.min(frame.lowest, place)
        continue
      }
      frames.pop()
      const parent = frames.at(-1)
      if (frame.lowest === places.get(frame.node)) {
        const group = open.splice(frame.lowest)
        for (const node of group) places.set(node, Infinity)
        groups.push(group)
      } else if (parent) {
        parent.lowest = Math.min(parent.lowest, frame.lowest)
      }
    }
  }
  return groups
}

/** Each node after those that it leads to, cycles aside: the order in which modules run. */
export function postOrder<Node>(
  roots: Iterable<Node>,
  edgesOf: (node: Node) => Iterable<Node>,
): Node[] {
  const order: Node[] = []
  const seen = new Set<Node>()
  const frames: [node: Node | undefined, edges: Iterator<Node>][] = [
    [undefined, roots[Symbol.iterator]()],
  ]
  for (let frame = frames.at(-1); frame; frame = frames.at(-1)) {
    const edge = frame[1].next()
    if (edge.done) {
      frames.pop()
      if (frames.length > 0) order.push(frame[0]!)
    } else if (!seen.has(edge.value)) {
      seen.add(edge.value)
      frames.push([edge.value, edgesOf(edge.value)[Symbol.iterator]()])
    }
  }
  return order
}
