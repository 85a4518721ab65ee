// How pages and workers talk to the browser that runs them.
export { Agent } from "./agent.ts";
export { sendBeaconOf } from "./beacon.ts";
export {
  abortReason,
  discardBody,
  headerOf,
  receiveRequest,
  receiveResponse,
  requestFor,
  sendRequest,
  sendResponse,
  type SentRequest,
  type SentResponse,
  watchSender,
  withTraits,
} from "./exchange.ts";
export { Peer } from "./peer.ts";
export type {
  AgentCalls,
  BrowserCalls,
  ClientInfo,
  ConnectRequest,
  FetchOrigin,
  News,
  Post,
  RegisterRequest,
  RegistrationInfo,
  SettingChange,
  WorkerEvent,
  WorkerInfo,
  WorkerState,
} from "./protocol.ts";
