// What pages and their workers say to the browser, and it to them.

import type { RegistrationSettings } from "../../records/mod.ts";
import type { Mail } from "../messages/mod.ts";
import type { SentRequest, SentResponse } from "./exchange.ts";
import type { WithTransfer } from "./peer.ts";

/** A message that the browser passes on unread. */
export interface Post extends WithTransfer {
  readonly mail: Mail;
}

/** https://w3c.github.io/ServiceWorker/#dfn-state */
export type WorkerState = "parsed" | "installing" | "installed" | "activating" | "activated" | "redundant";

/** One version of a service worker, at one moment. */
export interface WorkerInfo {
  readonly id: string;
  readonly scriptUrl: string;
  readonly state: WorkerState;
}

/** A registration, at one moment. */
export interface RegistrationInfo {
  readonly id: string;
  readonly scope: string;
  /** Null for the default bucket. */
  readonly bucket: string | null;
  readonly updateViaCache: string;
  readonly installing: WorkerInfo | null;
  readonly waiting: WorkerInfo | null;
  readonly active: WorkerInfo | null;
}

/** A page or a shared worker, as a service worker sees it. */
export interface ClientInfo {
  readonly id: string;
  readonly url: string;
  readonly type: "window" | "sharedworker";
}

/** The arguments of `register()`. */
export interface RegisterRequest {
  readonly scriptUrl: string;
  readonly scope: string;
  readonly type: "classic" | "module";
  readonly updateViaCache: string;
  /** Undefined leaves a registration where it is. */
  readonly bucket: string | undefined;
  /** Whether it may take the scope from another bucket. */
  readonly mayMove: boolean;
}

/** The arguments of `new SharedWorker()`. The one thing that it transfers is the worker's end of the port. */
export interface ConnectRequest extends WithTransfer {
  readonly url: string;
  readonly name: string;
  readonly type: "classic" | "module";
}

/** What a registration's managers ask for. */
export type SettingChange =
  | { readonly of: "preload"; readonly enabled?: boolean; readonly headerValue?: string }
  | { readonly of: "sync" | "periodicSync"; readonly tag: string; readonly isOn: boolean }
  | { readonly of: "push"; readonly isOn: boolean };

/** What the browser tells every page and service worker. */
export type News =
  | { readonly of: "registration"; readonly registration: RegistrationInfo }
  | { readonly of: "ready"; readonly registration: RegistrationInfo }
  | { readonly of: "updatefound"; readonly id: string }
  | { readonly of: "state"; readonly worker: WorkerInfo }
  | { readonly of: "controller"; readonly worker: WorkerInfo | null };

/** An event for a service worker, other than a fetch or a message. */
export type WorkerEvent =
  | { readonly type: "install" | "activate" }
  | { readonly type: "sync"; readonly tag: string; readonly lastChance: boolean }
  | { readonly type: "periodicsync"; readonly tag: string }
  | { readonly type: "push"; readonly data: Uint8Array | null };

/** Whose a fetch is. */
export interface FetchOrigin {
  readonly clientId: string;
  readonly resultingClientId: string;
  /** Set for a navigation that is to be preloaded. */
  readonly preloadHeader?: string;
}

/** The browser's side. */
export interface BrowserCalls {
  /** Undefined leaves it to the project's files and the network. */
  fetch(request: SentRequest): Promise<SentResponse | undefined>;
  /** A tab's page asks for another, or with no URL for itself again. */
  navigate(url: string | undefined): void;
  /** A tab's address has got another fragment. */
  moveWithinPage(url: string): void;
  connectSharedWorker(request: ConnectRequest): Promise<void>;
  register(request: RegisterRequest): Promise<RegistrationInfo>;
  update(id: string): Promise<RegistrationInfo>;
  unregister(id: string): Promise<boolean>;
  registrations(): RegistrationInfo[];
  /** The registration with the longest scope that a URL begins with. */
  match(url: string): RegistrationInfo | undefined;
  /** Makes the change, if one is given, and returns the settings. */
  settings(id: string, change?: SettingChange): RegistrationSettings;
  postToWorker(id: string, post: Post): void;
  /** These four are for a service worker. */
  skipWaiting(): void;
  claim(): void;
  clients(includeUncontrolled: boolean): ClientInfo[];
  /** Sends a tab that it controls to another page, which is a new client. */
  navigateClient(id: string, url: string): Promise<ClientInfo>;
  postToClient(id: string, post: Post): void;
}

/** The side of a page or a worker. Each has only the methods of its kind. */
export interface AgentCalls {
  /** Resolves once its script has run. */
  whenLoaded(): Promise<void>;
  hear(news: News): void;
  setOnline(isOnline: boolean): Promise<void>;
  receiveFromWorker(source: WorkerInfo, post: Post): void;

  evaluate(source: string, argument: Post): Promise<Post>;
  /** Fires a tab's last events, and returns its sessionStorage. */
  unload(types: readonly string[]): Promise<[string, string][]>;

  connect(request: ConnectRequest): void;

  /** Rejects if a promise that the event was told to wait for does. */
  dispatch(event: WorkerEvent): Promise<void>;
  /** Undefined if the worker does not respond. */
  handleFetch(request: SentRequest, origin: FetchOrigin): Promise<SentResponse | undefined>;
  receive(source: ClientInfo | WorkerInfo, post: Post): Promise<void>;
  /** Resolves once the events that it has had so far wait for nothing more. */
  whenSettled(): Promise<void>;
}
