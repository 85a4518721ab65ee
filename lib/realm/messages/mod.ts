// Messages between the pages and workers of a site: ports and broadcast channels.
export { broadcastChannelClassOf } from "./broadcast_channel.ts";
export { type Mail, MessageSerializer } from "./serializer.ts";
export { Outbox } from "./outbox.ts";
export { mendMessageEvent } from "./message_event.ts";
