/** "write" or "read", from the command line. */
export const command = process.argv[2];

if (!["write", "read"].includes(command) || !process.env.ORIGINFS_STORE) {
  console.error("Set ORIGINFS_STORE to a file, then run this example with `write`, and again with `read`.");
  process.exit(2);
}
