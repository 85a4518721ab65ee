import { AgentFS } from "agentfs-sdk";

/** Files in an agentfs database, with its default settings. */
export async function open(folder) {
  const agent = await AgentFS.open({ path: `${folder}/agent.db` });
  return {
    write: (name, bytes) => agent.fs.writeFile(`/${name}`, Buffer.from(bytes)),
    read: (name) => agent.fs.readFile(`/${name}`),
    remove: (name) => agent.fs.unlink(`/${name}`),
    count: async () => (await agent.fs.readdir("/")).length,
    close: () => agent.close(),
  };
}
