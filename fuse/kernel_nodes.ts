// The numbers under which the kernel knows the store's nodes.
//
// Under portable names a node has many spellings. The kernel does nothing when it is asked to rename a node onto
// itself, so for `mv readme README` to arrive here, the second name has to lead to another number: the node's alias.
// An alias is never cached, and a file is opened under its own number, so that it has one page cache and one lock.

/** The kernel's number for a node. That of the top is 1 in both. */
export const kernelNode = (node: number, asAlias = false): number => 2 * node - 1 + Number(asAlias);

/** The store's node behind one of the kernel's numbers. */
export const storeNode = (number: number): number => Math.ceil(number / 2);

export const isAlias = (number: number): boolean => number % 2 === 0;
